// The settings, as the texts that were typed.
import { told } from "./declared.js";

/** @typedef {Record<string, string>} Texts */

/**
 * From layouts/shell.py.
 * @type {{
 *   prefix: string, pages: Texts, defaults: Texts, always: string[], lecturers: string[],
 *   upload: {
 *     page: string, namesWhen: [string, string], typesWhen: [string, string], money: string[],
 *   },
 *   room: { pair: string[], market: string[] },
 *   games: Texts, lessons: [key: string, title: string, questions: string[]][],
 * }}
 */
export const declared = told;

export const state = {
  page: "",
  embedded: false,
  /** @type {Texts} The settings that were given or changed. */
  query: {},
  /** @type {Texts} The same for the last good view. */
  good: {},
  /** @type {Texts} */
  errors: {},
  /** @type {string[]} The settings whose text could not be read. */
  unread: [],
  /** Whether the settings cannot be solved together, so that the view is that of `good`. */
  stuck: false,
  /** @type {import("./messages.js").Moves} */
  moves: {},
};

/** @type {((keys: string[]) => void)[]} */
const listeners = [];

/** @param {string} key */
export const text = (key) => state.query[key] ?? declared.defaults[key];

/**
 * A decimal or a fraction, or NaN. Only the server says whether a text will do.
 * @param {string} typed
 */
export function numberIn(typed) {
  const [above, below = 1] = typed.replace(",", ".").replace("−", "-").split("/").map(Number);
  return typed.trim() ? above / below : NaN;
}

/** @param {(keys: string[]) => void} listener */
export const onChange = (listener) => listeners.push(listener);

/** @param {Texts} changes */
export function change(changes) {
  for (const [key, typed] of Object.entries(changes)) {
    if (typed === declared.defaults[key]) delete state.query[key];
    else state.query[key] = typed;
  }
  for (const listener of listeners) listener(Object.keys(changes));
}
