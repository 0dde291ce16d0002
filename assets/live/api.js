// Talking to a room, and remembering its secrets in this browser.
import { byId } from "../dom.js";

// Opening or closing a round may need the solver.
const PATIENCE = { GET: 8000, PUT: 8000, POST: 40_000, DELETE: 15_000 };

/**
 * From layouts/live/pages.py. Only the lecturer's screen has the last two.
 * @type {{
 *   prefix: string, points: number, plan: import("./messages.js").Stop[],
 *   lessons: [string, string, string[]][],
 * }}
 */
export const declared = JSON.parse(byId("declared").textContent ?? "");

/**
 * @template Body
 * @typedef {{ status: number, error: string, text: string, body: Body | null }} Answer
 */

/**
 * Never throws. Status 0 is no answer, and `body` is null unless all went well.
 * @template Body
 * @param {keyof typeof PATIENCE} method
 * @param {string} path Below /api/rooms.
 * @param {string} [secret]
 * @param {object} [sent]
 * @returns {Promise<Answer<Body>>}
 */
export async function call(method, path, secret, sent) {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), PATIENCE[method]);
  try {
    const response = await fetch(`${declared.prefix}api/rooms${path}`, {
      method,
      headers: {
        ...(secret ? { Authorization: `Bearer ${secret}` } : {}),
        ...(sent ? { "Content-Type": "application/json" } : {}),
      },
      body: sent && JSON.stringify(sent),
      cache: "no-store",
      signal: limit.signal,
    });
    const [text, kind] = [await response.text(), response.headers.get("Content-Type") ?? ""];
    if (response.ok && kind.includes("csv")) return { status: 200, error: "", text, body: null };
    // Anything but JSON comes from a proxy or a Wi-Fi login page, and says nothing of the room.
    const found = JSON.parse(text);
    const error = response.ok ? "" : String(found.error);
    return { status: response.status, error, text, body: response.ok ? found : null };
  } catch {
    return { status: 0, error: "There is no connection to the server.", text: "", body: null };
  } finally {
    clearTimeout(timer);
  }
}

/** @param {{ status: number }} answer Whether asking again may help. */
export const isPassing = ({ status }) => !status || status >= 500;

/**
 * Calls `look` again and again, and at once when a sleeping device wakes.
 * @param {() => Promise<void>} look
 * @param {number} pause In milliseconds.
 */
export function keepLooking(look, pause) {
  let [timer, latest] = [0, 0];
  async function again() {
    const own = ++latest;
    clearTimeout(timer);
    if (!document.hidden) await look().catch(reportError);
    // At random, so that a class does not ask all at once.
    if (own === latest) timer = setTimeout(again, pause * (0.8 + 0.4 * Math.random()));
  }
  document.addEventListener("visibilitychange", again);
  addEventListener("online", again);
  again();
}
