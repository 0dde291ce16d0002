// The rooms whose keys this browser holds, and which of them the address asks for.
import { recall, remember } from "../remembered.js";
import { call, declared } from "./api.js";

/**
 * @typedef {{ code: string, key: string, since: number, forThePlan?: boolean, settings?: string }}
 *   Owned
 */

const HOUR = 3_600_000;
const MOST_KEPT = 30;
// A room that is older belongs to another class.
const ONE_CLASS = 6 * HOUR;

/** @returns {Owned[]} The latest first. */
export const owned = () => recall("rooms") ?? [];

/** @param {string} code */
export const disown = (code) => remember("rooms", owned().filter((room) => room.code !== code));

/**
 * Returns whether the browser has kept it.
 * @param {Owned} room
 */
export const own = (room) =>
  remember(
    "rooms",
    [room, ...owned().filter(({ code }) => code !== room.code)].slice(0, MOST_KEPT),
  );

/**
 * The key follows the #, which no server sees.
 * @param {Owned} room
 * @param {string} site
 */
export const privateLink = ({ code, key }, site) => `${site}room#code=${code}&key=${key}`;

/**
 * @param {string} settings
 * @param {boolean} forThePlan
 */
export function openAnother(settings, forThePlan) {
  const query = forThePlan ? `?part=${declared.plan[0].part}` : "";
  // Changing only the fragment would load nothing.
  history.pushState(
    null,
    "",
    `${declared.prefix}room${query}#${new URLSearchParams({ settings, new: "1" })}`,
  );
  location.reload();
}

/**
 * A room, or else the settings of one to open.
 * @param {boolean} inThePlan
 * @returns {Owned | string | undefined}
 */
export function wantedRoom(inThePlan) {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const [code, key, settings] = ["code", "key", "settings"].map((name) => fragment.get(name));
  const recent = owned().filter((room) => Date.now() - room.since < ONE_CLASS);
  if (settings !== null) {
    // Back from the dashboard with the same economy, the lecturer finds her class again.
    const same = recent.find((room) => !room.forThePlan && room.settings === settings);
    return (!fragment.has("new") && same) || settings;
  }
  if (code && key) {
    return { since: Date.now(), ...owned().find((room) => room.code === code), code, key };
  }
  const named = new URLSearchParams(location.search).get("code");
  if (named) return owned().find((room) => room.code === named);
  if (!inThePlan) return owned()[0] ?? "";
  return recent.find((room) => room.forThePlan) ?? "";
}

/**
 * @param {string} settings
 * @param {string} teacherKey
 * @returns {Promise<import("./api.js").Answer<{ code: string, key: string }>>}
 */
export const openRoom = (settings, teacherKey) => call("POST", "", teacherKey, { settings });
