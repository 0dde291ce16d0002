// A student's page: takes a seat, follows the room, and sends actions.
import { all, byId, onClick, pause, reveal, say, setAttribute } from "../dom.js";
import { recall, remember } from "../remembered.js";
import { call, declared, isPassing, keepLooking } from "./api.js";
import { inWords, readAmount, unitOf } from "./numbers.js";
import { redraw, timeLeft } from "./parts.js";
import { briefParts, controlParts, resultParts } from "./phone_views.js";

/** @typedef {import("./messages.js").Seat} Seat */

// benchmarks/classroom.py reads this.
const POLL_PAUSE = 1500;
const RETRY_PAUSE = 1000;

const codeBox = /** @type {HTMLInputElement} */ (byId("code"));
const invitation = location.hash.slice(1);
let [code, token, isKept, joining] = ["", "", true, false];
/** @type {Seat | null} */
let seat = null;
/** @type {{ round: number, action: number[] } | null} The latest that is not stored yet. */
let unsent = null;
// A poll's answer is dropped if a later poll or an action has overtaken it.
let [asked, shown] = [0, 0];
/** @type {number | null} */
let deadline = null;

/** True once the page shows its seat, or that it has none. Tests wait for this. */
export const settled = () => !joining && !unsent && Boolean(seat || !token);

/** @param {Seat} seat */
function stateOf({ brief, open, settled, action, result }) {
  if (!brief) return "You are in. Wait for the first round.";
  if (open) return action ? "You can change your answer until the close." : "It is your turn.";
  if (!settled) return "The round is closed. Waiting for the results…";
  if (!result) return "You did not act in this round. Wait for the next one.";
  if (brief.kind !== "vote") return "The results are in. Wait for the next round.";
  if (!result.answer) return "The votes are in. The answer comes next.";
  return result.answer === action?.[0] ? "You were right." : "Not quite; the answer is ticked.";
}

function show() {
  if (!seat) return;
  const own = seat;
  const { brief, round, open, action, result } = own;
  const title = brief ? `Round ${round}: ${brief.title}` : `You are ${own.name}`;
  if (byId("title").textContent !== title) {
    say("title", title);
    say("action-error", "");
    byId("title").focus();
  }
  say("name", own.name);
  const fragile = isKept ? "" : " Do not reload: this browser cannot keep your seat.";
  say("state", stateOf(own) + fragile);
  reveal(byId("acting"), open);
  reveal(byId("brief"), open);
  reveal(byId("send"), !brief?.controls[0].choices);
  redraw(byId("brief"), [code, round], () => brief ? briefParts(own, brief) : []);
  redraw(byId("controls"), [code, round], () => brief ? controlParts(own, brief) : []);
  redraw(byId("result"), [code, round, result], () => brief ? resultParts(own, brief) : []);
  for (const button of all("fieldset button")) {
    const chosen = Number(button.getAttribute("value")) === action?.[0];
    setAttribute(button, "aria-pressed", String(chosen));
  }
  const stored = brief && action && !result ? `✓ Stored: ${inWords(action, brief)}.` : "";
  say("stored", unsent ? "Sending…" : stored);
  byId("stored").classList.toggle("done", !unsent);
}

/** @param {string} cause */
function askForTheCode(cause = "") {
  [token, seat, unsent, deadline] = ["", null, null, null];
  for (const id of ["acting", "brief"]) reveal(byId(id), false);
  redraw(byId("result"), null, () => []);
  for (const id of ["name", "stored", "connection"]) say(id, "");
  say("title", "Join a class");
  say("state", cause || "You have not joined yet.");
  reveal(byId("joining"), true);
}

async function look() {
  if (!token) return;
  const [own, mine] = [++asked, token];
  /** @type {import("./api.js").Answer<Seat>} */
  const answer = await call("GET", `/${code}/me`, token);
  if (own < shown || mine !== token) return;
  shown = own;
  if ([403, 404].includes(answer.status)) {
    remember(`seat:${code}`, null);
    return askForTheCode(answer.error);
  }
  say("connection", answer.body ? "" : `${answer.error} Your seat is kept; trying again…`);
  if (!answer.body) return;
  seat = answer.body;
  deadline = seat.seconds_left === null ? null : Date.now() + 1000 * seat.seconds_left;
  show();
}

/** @param {string} given */
function sitDown(given) {
  token = given;
  history.replaceState(null, "", `${declared.prefix}join/${code}`);
  reveal(byId("joining"), false);
  say("join-error", "");
  say("state", "Finding your seat…");
}

const typedCode = () => codeBox.value.replace(/[^a-z\d]/gi, "").toUpperCase();

async function join() {
  code = typedCode();
  if (!code) return say("join-error", "Type the code that is on the screen.");
  let given = recall(`seat:${code}`);
  while (!given) {
    say("state", "Joining…");
    /** @type {import("./api.js").Answer<{ token: string }>} */
    const { status, error, body } = await call("POST", `/${code}/seats`, "", { invitation });
    given = body?.token;
    say("join-error", error);
    if (status === 429 && error.includes("moment")) await pause(RETRY_PAUSE * (1 + Math.random()));
    else if (!given) return say("state", "You have not joined yet.");
  }
  isKept = remember(`seat:${code}`, given);
  sitDown(given);
  await look();
}

/** One at a time, so that the last tap is the one that stays. */
async function deliver() {
  while (unsent) {
    const sending = unsent;
    const { round, action } = sending;
    /** @type {import("./api.js").Answer<{ action: number[] }>} */
    const answer = await call("PUT", `/${code}/rounds/${round}/action`, token, { action });
    if (isPassing(answer)) {
      say("action-error", `Not stored yet. ${answer.error} Trying again…`);
      await pause(RETRY_PAUSE);
      continue;
    }
    if (unsent === sending) unsent = null;
    if (seat?.round === round) {
      say("action-error", answer.error);
      if (answer.body) [seat.action, shown] = [answer.body.action, ++asked];
    }
    show();
    if (!answer.body) look();
  }
}

/** @param {number[]} action */
function send(action) {
  if (!seat?.round) return;
  const busy = unsent;
  unsent = { round: seat.round, action };
  say("action-error", "");
  show();
  byId("stored").scrollIntoView({ block: "nearest" });
  if (!busy) deliver();
}

byId("joining").onsubmit = async (event) => {
  event.preventDefault();
  if (joining) return;
  joining = true;
  await join().finally(() => (joining = false));
};

byId("acting").onsubmit = (event) => {
  event.preventDefault();
  const brief = seat?.brief;
  if (!brief) return;
  const read = brief.controls.map((control, n) => {
    const box = /** @type {HTMLInputElement} */ (byId(`amount-${n}`));
    const found = readAmount(box.value, control, unitOf(brief));
    setAttribute(box, "aria-invalid", String(typeof found === "string"));
    return found;
  });
  const wrong = read.findIndex((found) => typeof found === "string");
  if (wrong < 0) send(read.map(Number));
  else say("action-error", `Not sent. For the ${brief.controls[wrong].name}, ${read[wrong]}`);
};

onClick("fieldset button", (button) => send([Number(button.getAttribute("value"))]));
setInterval(() => say("timer", timeLeft(deadline && (deadline - Date.now()) / 1000)), 250);

codeBox.value = location.pathname.slice(`${declared.prefix}join/`.length).replace(/\W/g, "");
code = typedCode();
// Only a tap takes a seat, so a link's preview does not.
if (recall(`seat:${code}`)) sitDown(recall(`seat:${code}`));
else askForTheCode();
keepLooking(look, POLL_PAUSE);
