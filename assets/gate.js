// One request in flight, then the latest state. The gate reopens after any failure.
//
// The gate hangs up on work for settings that were left, and the server then drops it: on a
// refinement at once, and on a first reply once it has taken a second.
// It calls the Dash callback itself: the renderer cannot say that a request has failed.
import { onClick, say } from "./dom.js";
import { isReply } from "./messages.js";
import { complaint, GARBLED, LOST, post, retryPause } from "./server.js";
import { state } from "./settings.js";

const PATIENCE = 60_000;
const GRACE = 1000;
const HEADERS = { "Content-Type": "application/json" };
// No answer at all, or one that says to ask again.
const PASSING = [0, 429, 502, 503, 504];

/**
 * With no field set, a wish is for new settings.
 * @typedef {object} Wish
 * @property {string} [file] A download, for the settings shown once all else is answered.
 * @property {string[]} [plots] Only these plots, for the settings already shown.
 * @property {boolean} [refines] Those plots in full, whenever the server has time.
 */

/**
 * @typedef {object} Page
 * @property {(wish: Wish) => import("./messages.js").Request} request
 * @property {(reply: import("./messages.js").Reply, request: import("./messages.js").Request,
 *   catchesUp: boolean) => Promise<void>} show
 * @property {(message: string) => void} showFailure
 * @property {(answer: import("./server.js").Answer) => Promise<void>} takeFile
 * @property {() => void} paint
 */

/** @type {Page} */
let page;
/** @type {Wish | null} */
let waiting = null;
/** @type {string[]} */
const downloads = [];
let lastWait = 0;
/** @type {{ wish: Wish, since: number, limit: AbortController } | null} */
let flying = null;
let putOff = 0;
let notBefore = 0;
let failures = 0;
// Asking for more of a view is pointless after a failure.
let answered = false;
// A view that is too slow to work out in full may still have drafts of its other plots.
let refinable = true;
/** @type {number | undefined} */
let retry;

/** True if new settings would be sent at once. */
export const idle = () => (!flying || Boolean(flying.wish.refines)) && !waiting;

/** True if the last reply came so soon that new settings need not wait for the one in flight. */
export const keepsUp = () => lastWait < GRACE / 10;

export const hasGivenUp = () => !refinable;

/** @param {Page} served */
export function openGate(served) {
  page = served;
  refresh();
}

/** @param {Wish} wish */
export function refresh(wish = {}) {
  if (!page || (wish.plots && !(idle() && answered))) return;
  if (wish.refines && (flying || !refinable || performance.now() < notBefore)) return;
  if (wish.file) downloads.push(wish.file);
  else waiting = wish;
  if (!wish.plots && !wish.file) [putOff, notBefore] = [0, 0];
  if (!flying) return sendNext();
  const { wish: earlier, since, limit } = flying;
  if (earlier.refines) limit.abort();
  else if (!earlier.file && !wish.file) {
    setTimeout(() => limit.abort(), since + GRACE - performance.now());
  }
}

function sendNext() {
  if (waiting || downloads.length) send(waiting ?? { file: downloads.shift() });
}

/** At random, so that a class does not come back all at once. */
function putOffRefining(times = putOff + 1) {
  putOff = times;
  notBefore = performance.now() + retryPause(times - 1) * (1 + Math.random());
}

/**
 * @param {Wish} wish
 * @param {AbortController} limit
 */
async function exchange(wish, limit) {
  const request = page.request(wish);
  const sent = JSON.stringify({ given: request });
  const answer = await post("api/view", HEADERS, sent, PATIENCE, { limit, quiet: wish.refines });
  const { status, body } = answer;
  if (
    request.page !== state.page ||
    ((waiting || wish.refines && downloads.length) && limit.signal.aborted && !status)
  ) return;
  if (wish.refines && (body.later || PASSING.includes(status))) {
    say("connection", status ? "" : `${LOST} This stays a draft until it is back.`);
    return putOffRefining();
  }
  if (PASSING.includes(status)) {
    const lost = `${LOST} Your settings are kept; trying again…`;
    say("connection", body.error ? `${body.error} Waiting…` : lost);
    const again = setTimeout(() => refresh({ file: wish.file }), retryPause(failures++));
    // Newer settings replace a request for older ones, but not a download.
    if (!wish.file) retry = again;
    return page.showFailure("");
  }
  failures = 0;
  say("connection", "");
  if (wish.file) return page.takeFile(answer);
  answered = false;
  if (!isReply(body, request)) return page.showFailure(complaint(answer));
  if (!body.unsolved && body.crowded && !waiting) putOffRefining(2);
  await page.show(body, request, Boolean(wish.plots));
  answered = !(body.unsolved && wish.plots && request.draft);
  refinable = request.draft && wish.plots ? refinable : !body.unsolved || request.draft;
}

/** @param {Wish} wish */
async function send(wish) {
  flying = { wish, since: performance.now(), limit: new AbortController() };
  [waiting, answered] = [null, wish.file ? answered : Boolean(wish.refines)];
  if (!wish.file) clearTimeout(retry);
  try {
    await exchange(wish, flying.limit);
  } catch (error) {
    answered = false;
    console.warn(error);
    page.showFailure(GARBLED);
  } finally {
    if (!wish.plots) lastWait = performance.now() - flying.since;
    flying = null;
    // The server works on the next step while the browser draws this one.
    sendNext();
    page.paint();
  }
}

onClick("#try-again", () => refresh());
