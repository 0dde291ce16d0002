// One request in flight, then the latest state. The gate reopens after any failure.
//
// It calls the Dash callback itself: the renderer cannot say that a request has failed.
import { onClick, say } from "./dom.js";
import { isReply } from "./messages.js";
import { complaint, GARBLED, LOST, post, retryPause } from "./server.js";
import { state } from "./settings.js";

const PATIENCE = 60_000;
const HEADERS = { "Content-Type": "application/json" };
// No answer at all, or one that says to ask again.
const PASSING = [0, 429, 502, 503, 504];

/** @typedef {{ file?: string, catchUp?: boolean }} Wish A download, or the plots left out. */

/**
 * @typedef {object} Page
 * @property {(wish: Wish) => import("./messages.js").Request} request
 * @property {(reply: import("./messages.js").Reply, request: import("./messages.js").Request)
 *   => Promise<void>} show
 * @property {(message: string) => void} showFailure
 * @property {() => void} paint
 */

/** @type {Page} */
let page;
/** @type {Wish | null} */
let waiting = null;
let flying = false;
let failures = 0;
// Asking again for the same settings is pointless if they brought no view.
let answered = false;
/** @type {number | undefined} */
let retry;

export const idle = () => !flying && !waiting;

/** @param {Page} served */
export function openGate(served) {
  page = served;
  refresh();
}

/** @param {Wish} wish */
export function refresh(wish = {}) {
  if (!page || (wish.catchUp && !(idle() && answered))) return;
  waiting = { file: waiting?.file, ...wish };
  if (!flying) send(waiting);
}

/** @param {Wish} wish */
async function exchange(wish) {
  const request = page.request(wish);
  const answer = await post("api/view", HEADERS, JSON.stringify({ given: request }), PATIENCE);
  const { status, body } = answer;
  if (request.page !== state.page) return;
  if (PASSING.includes(status)) {
    const lost = `${LOST} Your settings are kept; trying again…`;
    say("connection", body.error ? `${body.error} Waiting…` : lost);
    retry = setTimeout(() => refresh({ file: wish.file }), retryPause(failures++));
    return page.showFailure("");
  }
  failures = 0;
  say("connection", "");
  if (!isReply(body, request)) return page.showFailure(complaint(answer));
  await page.show(body, request);
  answered = !body.unsolved;
}

/** @param {Wish} wish */
async function send(wish) {
  [waiting, flying, answered] = [null, true, false];
  clearTimeout(retry);
  try {
    await exchange(wish);
  } catch (error) {
    console.warn(error);
    page.showFailure(GARBLED);
  } finally {
    flying = false;
    // The server works on the next step while the browser draws this one.
    if (waiting) send(waiting);
    page.paint();
  }
}

onClick("#try-again", () => refresh());
