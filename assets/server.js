// Posting to the server, and showing that it is at work.
import { say } from "./dom.js";
import { declared } from "./settings.js";

const SLOW = 400;
const RETRY_PAUSES = [500, 1000, 2000, 4000];

export const LOST = "The connection to the server was lost.";
export const GARBLED = "The server's reply could not be understood.";

/**
 * @typedef {object} Answer
 * @property {number} status 0 is no answer.
 * @property {{ error?: string, later?: boolean, file?: import("./messages.js").File }} body
 */

let running = 0;
/** @type {number | undefined} */
let slow;

/** @param {number} failures */
export const retryPause = (failures) => RETRY_PAUSES[Math.min(failures, RETRY_PAUSES.length - 1)];

/** @param {Answer} answer */
export const complaint = ({ status, body }) =>
  body.error ?? (status === 200 ? GARBLED : `The server answered with status ${status}.`);

/**
 * Never throws, and always has a body.
 * @param {string} path
 * @param {Record<string, string>} headers
 * @param {XMLHttpRequestBodyInit} body
 * @param {number} patience In milliseconds.
 * @param {{ limit?: AbortController, quiet?: boolean }} [how] Quiet shows no sign of waiting.
 * @returns {Promise<Answer>}
 */
export async function post(path, headers, body, patience, how = {}) {
  const { limit = new AbortController(), quiet = false } = how;
  const timer = setTimeout(() => limit.abort(), patience);
  if (!quiet && !running++) slow = setTimeout(() => say("busy", "Working…"), SLOW);
  // Its whole answer comes in one event. With `fetch`, a frame can slip in before the body.
  const request = new XMLHttpRequest();
  try {
    await new Promise((resolve) => {
      request.open("POST", declared.prefix + path);
      for (const name in headers) request.setRequestHeader(name, headers[name]);
      Object.assign(request, { responseType: "json", onloadend: resolve });
      limit.signal.onabort = () => request.abort();
      request.send(body);
    });
    return { status: request.status, body: request.response ?? {} };
  } catch {
    return { status: 0, body: {} };
  } finally {
    clearTimeout(timer);
    if (!quiet && !--running) {
      clearTimeout(slow);
      say("busy", "");
    }
  }
}
