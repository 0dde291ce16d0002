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
  if (!wish.plots) [putOff, notBefore] = [0, 0];
  waiting = { file: waiting?.file, inFull: waiting?.inFull, ...wish };
  if (!flying) return void send(waiting);
  const { wish: earlier, since, limit } = flying;
  if (earlier.refines) limit.abort();
  else if (!earlier.file && !earlier.inFull) {
    setTimeout(() => limit.abort(), since + GRACE - performance.now());
  }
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
  if (request.page !== state.page || (waiting && limit.signal.aborted && !status)) return;
  if (wish.refines && (body.later || PASSING.includes(status))) {
    say("connection", status ? "" : `${LOST} This stays a draft until it is back.`);
    return putOffRefining();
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
  if (!body.unsolved && body.crowded && !waiting) putOffRefining(2);
  await page.show(body, request, Boolean(wish.plots));
  answered = !(body.unsolved && wish.plots && request.draft);
  refinable = request.draft && wish.plots ? refinable : !body.unsolved || request.draft;
  if (body.unsolved || !wish.inFull) return;
  // A saved figure takes its heading from the page.
  page.paint();
  wish.inFull();
}

/** @param {Wish} wish */
async function send(wish) {
  flying = { wish, since: performance.now(), limit: new AbortController() };
  [waiting, answered] = [null, Boolean(wish.refines)];
  clearTimeout(retry);
  try {
    await exchange(wish, flying.limit);
  } catch (error) {
    answered = false;
    console.warn(error);
    page.showFailure(GARBLED);
  } finally {
    flying = null;
    // The server works on the next step while the browser draws this one.
    if (waiting) send(waiting);
    page.paint();
  }
}

onClick("#try-again", () => refresh());
