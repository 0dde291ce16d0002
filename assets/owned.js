// The rooms whose keys this browser holds. The lecturer stays in hers until she asks for another.
import { recall, remember } from "./remembered.js";

/**
 * A room is `past` once she has been in a later one that is gone.
 * @typedef {{ code: string, key: string, since: number, past?: boolean }} Owned
 */

const MOST_KEPT = 30;

/** @returns {Owned[]} The one that she was last in comes first. */
export const owned = () => recall("rooms") ?? [];

export const herRoom = () => owned().slice(0, 1).find(({ past }) => !past);

/** @param {string} code */
const without = (code) => owned().filter((room) => room.code !== code);

/**
 * Returns whether the browser has kept it.
 * @param {Owned} room
 */
export const own = ({ code, key, since }) =>
  remember("rooms", [{ code, key, since }, ...without(code)].slice(0, MOST_KEPT));

/** @param {string} code */
export function disown(code) {
  const past = herRoom()?.code === code;
  remember("rooms", without(code).map((room) => past ? { ...room, past } : room));
}
