// A student's page: takes a seat, follows the room, and sends actions.
import { all, byId, onClick, pause, reveal, say, setAttribute } from "../dom.js";
import { recall, remember } from "../remembered.js";
import { call, isShutOut } from "../room_api.js";
import { declared, keepLooking } from "./api.js";
import { inWords, points, readAmount, unitOf } from "./numbers.js";
import { deliver, hold, isWaiting, queue, restore } from "./outbox.js";
import { redraw, timeLeft } from "./parts.js";
import { briefParts, controlParts, resultParts } from "./phone_views.js";
import { whatItBuys } from "./preview.js";

/** @typedef {import("./messages.js").Seat} Seat */

// benchmarks/classroom.py reads this.
const POLL_PAUSE = 1500;
const RETRY_PAUSE = 1000;
const ENDED = "This class is over: its room has been deleted, or has expired.";

const codeBox = /** @type {HTMLInputElement} */ (byId("code"));
const invitation = location.hash.slice(1);
let [code, token, isKept, joining] = ["", "", true, false];
/** @type {Seat | null} */
let seat = null;
/** @type {{ round: number | null, ladders: import("./messages.js").Ladder[] }} */
let onOffer = { round: null, ladders: [] };
// A poll's answer is dropped if a later poll or an action has overtaken it.
let [asked, shown] = [0, 0];
/** @type {number | null} */
let deadline = null;

/** True once the page shows its seat, or that it has none. Tests wait for this. */
export const settled = () => !joining && !isWaiting() && Boolean(seat || !token);

/** @param {Seat} seat */
function stateOf({ brief, open, settled, action, result }) {
  if (!brief) return "You are in. Wait for the first round.";
  if (open) return action ? "You can change your answer until the close." : "It is your turn.";
  if (!settled) return "The round is closed. Waiting for the results…";
  if (!result) return "You did not act in this round. Wait for the next one.";
  if (brief.kind !== "vote") return "The results are in. Wait for the next round.";
  if (brief.has_answer === false) return "The votes are in.";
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
  say("total", own.total || brief?.kind === "game" ? `Total ${points(own.total)}` : "");
  const fragile = isKept ? "" : " Do not reload: this browser cannot keep your seat.";
  say("state", stateOf(own) + fragile);
  // The page was scrolled down to send, and a result is read from its top.
  if (!open && !byId("acting").hidden) scrollTo(0, 0);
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
  showTheAction(own);
}

/**
 * What the boxes hold: for each, its number or else what is wrong with it.
 * @param {import("./messages.js").Brief} brief
 */
const typedAction = (brief) =>
  all(".amount input:not([type])").map((box, n) =>
    readAmount(/** @type {HTMLInputElement} */ (box).value, brief.controls[n], unitOf(brief))
  );

/** @param {Seat} seat */
function showTheAction(seat) {
  const { brief, action, result, round, open } = seat;
  const typed = brief && open ? typedAction(brief) : [];
  const ladders = onOffer.round === round ? onOffer.ladders : [];
  const canPreview = open && brief?.kind === "game" &&
    typed.every((part) => typeof part === "number");
  const preview = canPreview
    ? whatItBuys(typed.length ? typed.map(Number) : [1], seat, ladders)
    : "";
  say("preview", preview && (typed.length ? preview : `With “Yes”: ${preview}`));
  const words = brief && action && !result ? inWords(action, brief) : "";
  const isEdited = Boolean(words) && typed.length > 0 && `${typed}` !== `${action}`;
  const stored = isEdited ? `Not sent yet. ${words} still stands.` : words && `✓ Stored: ${words}.`;
  say("stored", isWaiting(round) ? "Sending…" : stored);
  byId("stored").classList.toggle("done", !isWaiting(round) && !isEdited);
}

/** Asked for once in each game. */
async function fetchLadders() {
  const { round = null, open, brief } = seat ?? {};
  if (!open || brief?.kind !== "game" || onOffer.round === round) return;
  /** @type {import("../room_api.js").Answer<Omit<typeof onOffer, "round">>} */
  const { body } = await call("GET", `/${code}/rounds/${round}/ladders`, token);
  if (body) onOffer = { round, ...body };
  show();
}

/** @param {string} cause */
function askForTheCode(cause = "") {
  [token, seat, deadline, onOffer] = ["", null, null, { round: null, ladders: [] }];
  for (const id of ["acting", "brief"]) reveal(byId(id), false);
  redraw(byId("result"), null, () => []);
  for (const id of ["name", "total", "stored", "lost", "connection", "action-error"]) say(id, "");
  say("title", "Join a class");
  say("state", cause || "You have not joined yet.");
  reveal(byId("joining"), true);
}

async function look() {
  if (!token) return;
  const [own, mine] = [++asked, token];
  /** @type {import("../room_api.js").Answer<Seat>} */
  const answer = await call("GET", `/${code}/me`, token);
  if (own < shown || mine !== token) return;
  shown = own;
  if (isShutOut(answer)) {
    remember(`seat:${code}`, null);
    hold(code, []);
    return askForTheCode(answer.status === 404 ? ENDED : answer.error);
  }
  say("connection", answer.body ? "" : `${answer.error} Your seat is kept; trying again…`);
  if (!answer.body) return;
  seat = answer.body;
  deadline = seat.seconds_left === null ? null : Date.now() + 1000 * seat.seconds_left;
  show();
  await fetchLadders();
}

/** @param {string} given */
function sitDown(given) {
  token = given;
  history.replaceState(null, "", `${declared.prefix}join/${code}`);
  reveal(byId("joining"), false);
  say("join-error", "");
  say("state", "Finding your seat…");
  restore(code);
  deliver(code, token, report);
}

const typedCode = () => codeBox.value.replace(/[^a-z\d]/gi, "").toUpperCase();

async function join() {
  code = typedCode();
  if (!code) return say("join-error", "Type the code that is on the screen.");
  let given = recall(`seat:${code}`);
  while (!given) {
    say("state", "Joining…");
    /** @type {import("../room_api.js").Answer<{ token: string }>} */
    const { status, error, body } = await call("POST", `/${code}/seats`, "", { invitation });
    given = body?.token;
    say("join-error", error);
    const mayPass = !status || (status === 429 && error.includes("moment"));
    if (mayPass) await pause(RETRY_PAUSE * (1 + Math.random()));
    else if (!given) return say("state", "You have not joined yet.");
  }
  isKept = remember(`seat:${code}`, given);
  sitDown(given);
  await look();
}

/** @type {import("./outbox.js").Report} */
function report({ round, action }, error, isStored) {
  const isCurrent = seat?.round === round;
  if (isStored === undefined) return say("action-error", `Not stored yet. ${error} Trying again…`);
  say("action-error", "");
  if (!isStored) say("lost", `Your latest answer for round ${round} was lost. ${error}`);
  if (isStored && seat && isCurrent) [seat.action, shown] = [action, ++asked];
  show();
  if (error) look();
}

/** @param {number[]} action */
function send(action) {
  if (!seat?.round) return;
  if (!isWaiting()) say("lost", "");
  queue(code, { round: seat.round, action });
  say("action-error", "");
  show();
  byId("stored").scrollIntoView({ block: "nearest" });
  deliver(code, token, report);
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
  const read = typedAction(brief);
  read.forEach((found, n) =>
    setAttribute(byId(`amount-${n}`), "aria-invalid", String(typeof found === "string"))
  );
  const wrong = read.findIndex((found) => typeof found === "string");
  if (wrong < 0) send(read.map(Number));
  else say("action-error", `Not sent. For the ${brief.controls[wrong].name}, ${read[wrong]}`);
};

byId("acting").oninput = () => seat && showTheAction(seat);
onClick("fieldset button", (button) => send([Number(button.getAttribute("value"))]));
setInterval(() => say("timer", timeLeft(deadline && (deadline - Date.now()) / 1000)), 250);

codeBox.value = location.pathname.slice(`${declared.prefix}join/`.length).replace(/\W/g, "");
code = typedCode();
// Only a tap takes a seat, so a link's preview does not.
if (recall(`seat:${code}`)) sitDown(recall(`seat:${code}`));
else askForTheCode();
keepLooking(look, POLL_PAUSE);
