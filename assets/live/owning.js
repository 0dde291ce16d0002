// Which room the address asks for.
import { herRoom, owned } from "../owned.js";
import { declared } from "./api.js";

/** @typedef {import("../owned.js").Owned} Owned */

/**
 * The key follows the #, which no server sees.
 * @param {Owned} room
 * @param {string} site
 * @param {string} [place] A query, for the place in a plan.
 */
export const privateLink = ({ code, key }, site, place = "") =>
  `${site}room${place && `?${place}`}#code=${code}&key=${key}`;

/**
 * @param {string} settings
 * @param {string} place A query, for the place in a plan.
 */
export function openAnother(settings, place) {
  const fragment = new URLSearchParams({ settings, new: "1" });
  // Changing only the fragment would load nothing.
  history.pushState(null, "", `${declared.prefix}room${place && `?${place}`}#${fragment}`);
  location.reload();
}

/**
 * `settings` are those that the dashboard sends along. Unless a room `isNamed`, any will do.
 * @returns {{ room?: Owned, isNamed: boolean, settings: string | null }}
 */
export function wanted() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [key, settings] = ["key", "settings"].map((name) => fragment.get(name));
  const code = fragment.get("code") ?? new URLSearchParams(location.search).get("code");
  if (!code) return { room: fragment.has("new") ? undefined : herRoom(), isNamed: false, settings };
  const known = owned().find((room) => room.code === code);
  return {
    room: key ? { since: Date.now(), ...known, code, key } : known,
    isNamed: true,
    settings,
  };
}
