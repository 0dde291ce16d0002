// Talking to a room.
import { told } from "./declared.js";

// Opening or closing a round may need the solver.
const PATIENCE = { GET: 8000, PUT: 8000, POST: 40_000, DELETE: 15_000 };
const OFFLINE = "There is no connection to the server.";

/**
 * Status 0 is no word from Clubgood itself. `body` is null unless all went well.
 * @template Body
 * @typedef {{ status: number, error: string, text: string, body: Body | null }} Answer
 */

/**
 * Never throws.
 * @template Body
 * @param {keyof typeof PATIENCE} method
 * @param {string} path Below /api/rooms.
 * @param {string} [secret]
 * @param {object} [sent]
 * @returns {Promise<Answer<Body>>}
 */
export async function call(method, path, secret, sent, patience = PATIENCE[method]) {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(), patience);
  try {
    const response = await fetch(`${location.origin}${told.prefix}api/rooms${path}`, {
      method,
      headers: {
        // Authorization would replace the login that a host's proxy may ask for.
        ...(secret ? { "Clubgood-Secret": secret } : {}),
        ...(sent ? { "Content-Type": "application/json" } : {}),
      },
      body: sent && JSON.stringify(sent),
      cache: "no-store",
      signal: limit.signal,
    });
    const { ok, status, headers } = response;
    const text = await response.text();
    if (ok && headers.get("Content-Type")?.includes("csv")) {
      return { status, error: "", text, body: null };
    }
    // A proxy or a Wi-Fi login page may send anything, and that says nothing of the room.
    const found = JSON.parse(text);
    if (ok) return { status, error: "", text, body: found };
    const error = typeof found.error === "string" ? found.error : `The host answered ${status}.`;
    return { status: headers.has("Clubgood-Refusal") ? status : 0, error, text, body: null };
  } catch {
    return { status: 0, error: OFFLINE, text: "", body: null };
  } finally {
    clearTimeout(timer);
  }
}

/** @param {{ status: number }} answer Whether asking again may help. */
export const isPassing = ({ status }) => !status || status >= 500;

/** @param {{ status: number }} answer Whether Clubgood itself says that a secret opens nothing. */
export const isShutOut = ({ status }) => status === 403 || status === 404;
