// The lecturer's screen: finds or opens the room, draws it, and listens to a clicker.
import { all, around, byId, CLICKER_KEYS, onClick, reveal, say, setAttribute } from "../dom.js";
import { declared, keepLooking } from "./api.js";
import { showChooser } from "./chooser.js";
import { dialog, showMenu, wireMenu } from "./menu.js";
import { disown, openRoom, own, owned, privateLink, wantedRoom } from "./owning.js";
import { timeLeft } from "./parts.js";
import { currentRound, currentSlides, latestRound, refresh, session } from "./session.js";
import { showSlide } from "./slides.js";
import {
  currentStop,
  nextStep,
  previousStep,
  roundOfTheStop,
  takeAnswersTo,
  turnTo,
} from "./steps.js";

/** @typedef {import("./messages.js").Room} Room */

const POLL_PAUSE = 1000;

let busy = false;

/** True once the screen shows what was last asked of it. Tests wait for this. */
export const settled = () => !busy && all(".plot").every((plot) => "data" in plot);

/** @param {Room} room */
function showLobby({ code, joined, simulated, locked, may_not_last, rounds }) {
  const phones = joined - simulated;
  const notes = [
    session.invitation?.advice,
    may_not_last && "This server's disk may not outlast a restart, so download the CSV afterwards.",
    !session.isKept && "This browser keeps no data, so the address bar holds the room's key.",
  ];
  const arrived = phones === 1 ? "The first phone has arrived." : `${phones} phones have arrived.`;
  say("code", code);
  say("arrivals", locked ? "The room is locked." : phones ? arrived : "No phone has arrived yet.");
  say("advice", notes.filter(Boolean).join(" "));
  byId("arrivals").classList.toggle("good", phones > 0 && !locked);
  reveal(byId("rehearse"), !joined && !rounds.length);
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

/** @param {Room} room */
function showRoom(room) {
  const [round, stop, way] = [currentRound(), currentStop(), session.invitation?.ways[session.way]];
  const waiting = !round && stop?.round && !latestRound()?.open;
  /** @type {import("./messages.js").Slide | undefined} */
  const slide = waiting
    ? { name: "ready", title: stop.title, lead: stop.prompt, invites: true }
    : round && (currentSlides()[session.slide] ?? { name: "loading" });
  const heading = slide?.heading ? `: ${slide.heading}` : "";
  say("title", slide ? slide.title ?? round?.title + heading : "Join the class");
  reveal(byId("lobby"), !slide);
  reveal(byId("slide"), slide);
  reveal(byId("corner"), slide && !round?.settled && !room.locked);
  reveal(byId("chooser"), !stop && !latestRound()?.open);
  reveal(byId("to-data"), slide?.answers);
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
  const stop = currentStop();
  const place = { code: room.code, ...(stop && { part: stop.part, step: `${stop.step}` }) };
  const query = new URLSearchParams({ ...place, round: `${round}`, slide: `${slide}` });
  const fragment = isKept ? "" : new URL(privateLink(room, `${location.origin}/`)).hash;
  if (location.search + location.hash === `?${query}${fragment}`) return;
  history.replaceState(null, "", `${declared.prefix}room?${query}${fragment}`);
}

function show() {
  const { room, obstacle, isGone } = session;
  if (room) showRoom(room);
  else {
    for (const id of ["lobby", "slide", "corner", "to-data"]) reveal(byId(id), false);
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

/** @param {string} teacherKey */
async function enter(teacherKey = "") {
  const query = new URLSearchParams(location.search);
  let wanted = wantedRoom(Boolean(currentStop()));
  if (typeof wanted === "string") {
    const { status, error, body } = await openRoom(wanted, teacherKey);
    reveal(byId("teacher"), [401, 403].includes(status));
    session.obstacle = status === 401 ? "This host asks for a teacher key to open a room." : error;
    if (!body) return;
    wanted = { ...body, settings: wanted, since: Date.now(), forThePlan: Boolean(currentStop()) };
  }
  if (!wanted) {
    session.obstacle = "This browser does not hold that room's key. Open its private link.";
    return;
  }
  const { code, key } = wanted;
  const earlier = owned().find((room) => room.code === code && room.key !== key);
  [session.owned, session.isKept] = [wanted, own(wanted)];
  writeAddress();
  await refresh();
  // A damaged link must not cost the key that this browser had.
  if (session.isGone && earlier) own(earlier);
  else if (session.isGone) disown(code);
  if (!query.has("round") && !latestRound()?.open) {
    await turnTo(currentStop() ? roundOfTheStop() : latestRound()?.round ?? 0);
  }
}

byId("teacher").onsubmit = (event) => {
  event.preventDefault();
  const { value } = /** @type {HTMLInputElement} */ (byId("teacher-key"));
  // A header can hold nothing else.
  perform(() => enter(value.replace(/[^ -~]/g, "?")));
};
byId("chooser").onsubmit = (event) => {
  event.preventDefault();
  press("next");
};
onClick("#next", (_, { detail: clicks }) => {
  if (clicks < 2 || !latestRound()?.open) press("next");
});
onClick("#previous", () => press("previous"));
onClick("#to-data", () => perform(() => takeAnswersTo("data")));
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
keepLooking(() => refresh().then(() => busy ? undefined : show()), POLL_PAUSE);
