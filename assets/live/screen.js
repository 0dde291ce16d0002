// The lecturer's screen: finds or opens the room, draws it, and listens to a clicker.
import { all, around, byId, CLICKER_KEYS, onClick, reveal, say, setAttribute } from "../dom.js";
import { disown, own, owned } from "../owned.js";
import { ONE_CLASS, queryOf, stopsOf } from "../plan.js";
import { call } from "../room_api.js";
import { declared, keepLooking } from "./api.js";
import { showChooser } from "./chooser.js";
import { dialog, showMenu, wireMenu } from "./menu.js";
import { privateLink, wanted } from "./owning.js";
import { timeLeft } from "./parts.js";
import {
  ask,
  currentRound,
  currentSlides,
  currentStop,
  latestRound,
  refresh,
  session,
} from "./session.js";
import { saveSlide, showSlide } from "./slides.js";
import { nextStep, previousStep, roundOfTheStop, takeAnswersToYourData, turnTo } from "./steps.js";

/** @typedef {import("./messages.js").Room} Room */

const POLL_PAUSE = 1000;
const SOLVING = 40_000;
const DAY = 86_400;

let busy = false;
// Read once, since the address is rewritten. `settings` is cleared when the room has taken them.
const asked = { ...wanted(), query: new URLSearchParams(location.search), teacherKey: "" };
let mustTryAgain = false;

/** True once the screen shows what was last asked of it. Tests wait for this. */
export const settled = () => !busy && all(".plot").every((plot) => "data" in plot);

/** @param {Room} room */
function showLobby({ code, joined, simulated, locked, may_not_last, rounds, expires }) {
  const [phones, isOld] = [joined - simulated, (latestRound()?.age ?? 0) > ONE_CLASS];
  const notes = [
    session.invitation?.advice,
    isOld && "This room still holds an earlier class's seats and rounds.",
    expires - Date.now() / 1000 < DAY && "This room is deleted within a day.",
    may_not_last && "This server's disk may not outlast a restart, so download the CSV afterwards.",
    !session.isKept && "This browser keeps no data, so the address bar holds the room's key.",
  ];
  const arrived = phones === 1 ? "The first phone has arrived." : `${phones} phones have arrived.`;
  say("code", code);
  say("arrivals", locked ? "The room is locked." : phones ? arrived : "No phone has arrived yet.");
  say("advice", notes.filter(Boolean).join(" "));
  byId("arrivals").classList.toggle("good", phones > 0 && !locked);
  reveal(byId("rehearse"), !joined && !rounds.length);
  reveal(byId("new-class"), isOld || expires - Date.now() / 1000 < DAY);
}

/** @param {Room} room */
function counts({ joined, acted, simulated }) {
  const [round, summary] = [currentRound(), session.shown.get(session.round)?.summary];
  /** @param {number} count */
  const marked = (count) => count ? `, ${count} simulated` : "";
  if (summary) return `${summary.players} played${marked(summary.simulated)}`;
  if (round?.open === false) return "Working out the results…";
  return (latestRound()?.open ? `${acted} of ${joined} acted` : `${joined} joined`) +
    marked(simulated);
}

/** The title of the plan's present part, if it has parts. */
function partTitle() {
  const { name, number } = session.place;
  const parts = stopsOf(name).slice(0, number).flatMap(({ part }) => part ?? []);
  return parts.at(-1)?.title || "Next round";
}

/** @param {Room} room */
function showRoom(room) {
  const [round, stop, way] = [currentRound(), currentStop(), session.invitation?.ways[session.way]];
  const waiting = !round && stop?.round && !roundOfTheStop();
  /** @type {import("./messages.js").Slide | undefined} */
  const slide = waiting
    ? { name: "ready", title: partTitle(), lead: stop.title, invites: true }
    : round && (currentSlides()[session.slide] ?? { name: "loading" });
  const heading = slide?.heading ? `: ${slide.heading}` : "";
  say("title", slide ? slide.title ?? round?.title + heading : "Join the class");
  reveal(byId("lobby"), !slide);
  reveal(byId("slide"), slide);
  reveal(byId("corner"), slide && !round?.settled && !room.locked);
  reveal(byId("chooser"), !stop && !latestRound()?.open);
  reveal(byId("to-data"), slide?.answers);
  reveal(byId("saving"), round?.settled && (slide?.figures || slide?.saved));
  reveal(byId("qr"), way);
  if (way) setAttribute(byId("qr"), "src", way.qr);
  for (const id of ["address", "corner-address"]) {
    say(id, way?.address.replace("https://", "") ?? "");
  }
  say("corner-code", room.code);
  say("count", counts(room));
  if (slide) showSlide(slide, room.locked ? "" : way?.qr);
  else showLobby(room);
  showChooser(room);
  showMenu(room);
}

/** The key stays out of the address bar, which a class can read, unless nothing else keeps it. */
function writeAddress() {
  const { owned: room, round, slide, isKept } = session;
  if (!room) return;
  const place = currentStop() ? `&${queryOf(session.place)}` : "";
  const query = `code=${room.code}${place}&round=${round}&slide=${slide}`;
  const fragment = isKept ? "" : new URL(privateLink(room, `${location.origin}/`)).hash;
  if (location.search + location.hash === `?${query}${fragment}`) return;
  history.replaceState(null, "", `${declared.prefix}room?${query}${fragment}`);
}

function show() {
  const { room, obstacle, isGone } = session;
  if (room) showRoom(room);
  else {
    for (const id of ["lobby", "slide", "corner", "to-data", "saving"]) reveal(byId(id), false);
    say("title", "Play with the class");
    say("count", "");
    say("no-room-cause", obstacle || "Opening the room…");
    reveal(byId("afresh"), isGone);
    dialog.close();
  }
  reveal(byId("no-room"), !room);
  reveal(byId("open-menu"), room);
  for (const [id, step] of Object.entries({ next: nextStep(), previous: previousStep() })) {
    say(id, step?.[0] ?? "");
    reveal(byId(id), step);
  }
  setAttribute(document.body, "aria-busy", String(busy));
  writeAddress();
}

/**
 * A press during another is dropped, so that a double click does not close the round it opened.
 * @param {() => unknown} work
 */
async function perform(work) {
  if (busy) return;
  busy = true;
  setAttribute(document.body, "aria-busy", "true");
  for (const id of ["failure", "menu-note"]) say(id, "");
  try {
    await work();
  } catch (error) {
    say("failure", `That did not work: ${error}`);
  }
  busy = false;
  show();
}

/** @param {"next" | "previous"} way */
const press = (way) => perform(() => (way === "next" ? nextStep() : previousStep())?.[1]());

/** Returns undefined, and says why, if there is none. */
async function newRoom() {
  /** @type {import("../room_api.js").Answer<{ code: string, key: string }>} */
  const { status, error, body } = await call("POST", "", asked.teacherKey, {
    settings: asked.settings ?? "",
  });
  reveal(byId("teacher"), [401, 403].includes(status));
  session.obstacle = status === 401 ? "This host asks for a teacher key to open a room." : error;
  mustTryAgain = !status;
  if (body) asked.settings = null;
  return body ? { ...body, since: Date.now() } : undefined;
}

/** @param {import("../owned.js").Owned} room */
async function goInto(room) {
  const earlier = owned().find(({ code, key }) => code === room.code && key !== room.key);
  Object.assign(session, { owned: room, isKept: own(room), isGone: false, obstacle: "" });
  writeAddress();
  await refresh();
  // A damaged link must not cost the key that this browser had.
  if (session.isGone && earlier) own(earlier);
  else if (session.isGone) disown(room.code);
}

async function enter() {
  if (asked.room) await goInto(asked.room);
  else if (asked.isNamed) {
    session.obstacle = "This browser does not hold that room's key. Open its private link.";
  }
  // The room that she was last in may have expired since.
  if (!session.owned && !asked.isNamed) {
    asked.room = await newRoom();
    if (asked.room) await goInto(asked.room);
  }
  if (!session.room) return void (mustTryAgain ||= Boolean(session.owned));
  mustTryAgain = false;
  const { settings, query } = asked;
  if (settings !== null) {
    await ask("PUT", "/settings", { settings }, SOLVING);
    await refresh();
  }
  if (query.has("round") || (latestRound()?.open && !query.has("reveal"))) return;
  const latest = settings === null ? latestRound()?.round ?? 0 : 0;
  // Coming back from a later stop, she finds the last slide of this one.
  await turnTo(currentStop() ? roundOfTheStop() : latest, query.has("reveal") ? -1 : 0);
}

byId("teacher").onsubmit = (event) => {
  event.preventDefault();
  const { value } = /** @type {HTMLInputElement} */ (byId("teacher-key"));
  // A header can hold nothing else.
  asked.teacherKey = value.replace(/[^ -~]/g, "?");
  perform(enter);
};
byId("chooser").onsubmit = (event) => {
  event.preventDefault();
  press("next");
};
onClick("#next", (_, { detail: clicks }) => {
  if (clicks < 2 || !latestRound()?.open) press("next");
});
onClick("#previous", () => press("previous"));
onClick("#to-data", () => perform(takeAnswersToYourData));
onClick("[data-save]", ({ dataset }) => {
  byId("saving").removeAttribute("open");
  perform(() => saveSlide(dataset.save ?? "png"));
});
wireMenu(perform);

document.addEventListener("keydown", (event) => {
  const { key, target, altKey, ctrlKey, metaKey, repeat } = event;
  if (!CLICKER_KEYS[key] || dialog.open || altKey || ctrlKey || metaKey) return;
  if (key.startsWith("Arrow") && around(target, "input, select")) return;
  event.preventDefault();
  if (!repeat) press(CLICKER_KEYS[key]);
});
// A private link that is pasted into this tab changes only the fragment.
addEventListener("hashchange", () => location.reload());
setInterval(() => {
  const { deadline } = session;
  say("clock", timeLeft(deadline && (deadline - Date.now()) / 1000));
}, 250);

show();
await perform(enter);
keepLooking(async () => {
  if (mustTryAgain) return await perform(enter);
  await refresh();
  if (!busy) show();
}, POLL_PAUSE);
