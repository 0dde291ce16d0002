// One request in flight, then the latest state. The gate reopens after any failure.
//
// A refinement gives way: the gate hangs up on it, and the server then drops its work.
// It calls the Dash callback itself: the renderer cannot say that a request has failed.
import { onClick, say } from "./dom.js";
import { isReply } from "./messages.js";
import { complaint, GARBLED, LOST, post, retryPause } from "./server.js";
import { state } from "./settings.js";

const PATIENCE = 60_000;
const HEADERS = { "Content-Type": "application/json" };
// No answer at all, or one that says to ask again.
const PASSING = [0, 429, 502, 503, 504];

/**
 * With no field set, a wish is for new settings.
 * @typedef {object} Wish
 * @property {string} [file] A download.
 * @property {() => void} [inFull] No draft will do; this is called once the result is in place.
 * @property {string[]} [plots] Only these plots, for the settings already shown.
 * @property {boolean} [refines] Those plots in full, whenever the server has time.
 */

/**
 * @typedef {object} Page
 * @property {(wish: Wish) => import("./messages.js").Request} request
 * @property {(reply: import("./messages.js").Reply, request: import("./messages.js").Request,
 *   catchesUp: boolean) => Promise<void>} show
 * @property {(message: string) => void} showFailure
 * @property {() => void} paint
 */

/** @type {Page} */
let page;
/** @type {Wish | null} */
let waiting = null;
let flying = false;
/** @type {AbortController | undefined} */
let refinement;
let putOff = 0;
let notBefore = 0;
let failures = 0;
// Asking for more of a view is pointless after a failure.
let answered = false;
/** @type {number | undefined} */
let retry;

/** True if new settings would be sent at once. */
export const idle = () => (!flying || Boolean(refinement)) && !waiting;

/** @param {Page} served */
export function openGate(served) {
  page = served;
  refresh();
}

/** @param {Wish} wish */
export function refresh(wish = {}) {
  if (!page || (wish.plots && !(idle() && answered))) return;
  if (wish.refines && (flying || performance.now() < notBefore)) return;
  if (!wish.plots) [putOff, notBefore] = [0, 0];
  waiting = { file: waiting?.file, inFull: waiting?.inFull, ...wish };
  refinement?.abort();
  if (!flying) send(waiting);
}

/** @param {Wish} wish */
async function exchange(wish) {
  const request = page.request(wish);
  const sent = JSON.stringify({ given: request });
  const answer = await post("api/view", HEADERS, sent, PATIENCE, refinement);
  const { status, body } = answer;
  if (request.page !== state.page || (refinement && waiting)) return;
  if (refinement && (body.later || PASSING.includes(status))) {
    // At random, so that a class does not come back all at once.
    notBefore = performance.now() + retryPause(putOff++) * (1 + Math.random());
    return;
  }
  if (PASSING.includes(status)) {
    const lost = `${LOST} Your settings are kept; trying again…`;
    say("connection", body.error ? `${body.error} Waiting…` : lost);
    retry = setTimeout(
      () => refresh({ file: wish.file, inFull: wish.inFull }),
      retryPause(failures++),
    );
    return page.showFailure("");
  }
  failures = 0;
  say("connection", "");
  answered = false;
  if (!isReply(body, request)) return page.showFailure(complaint(answer));
  await page.show(body, request, Boolean(wish.plots));
  answered = !(body.unsolved && wish.plots);
  if (!body.unsolved) wish.inFull?.();
}

/** @param {Wish} wish */
async function send(wish) {
  [waiting, flying, answered] = [null, true, Boolean(wish.refines)];
  refinement = wish.refines ? new AbortController() : undefined;
  clearTimeout(retry);
  try {
    await exchange(wish);
  } catch (error) {
    answered = false;
    console.warn(error);
    page.showFailure(GARBLED);
  } finally {
    [flying, refinement] = [false, undefined];
    // The server works on the next step while the browser draws this one.
    if (waiting) send(waiting);
    page.paint();
  }
}

onClick("#try-again", () => refresh());
