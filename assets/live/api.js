// What both pages of a class know from the server, and how they keep asking it.
import { told } from "../declared.js";

/**
 * From layouts/live/pages.py. Only the lecturer's screen has the lessons.
 * @type {{ prefix: string, points: number, lessons: [string, string, string[]][] }}
 */
export const declared = told;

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
