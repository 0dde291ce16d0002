// In a plan, Your data shows the poll that came before it, and never the lecturer's own upload.
import { herRoom } from "./owned.js";
import { roundAt, stopsOf } from "./plan.js";
import { currentStop, place } from "./presenting.js";
import { call, isPassing } from "./room_api.js";
import { declared } from "./settings.js";

/** @typedef {{ label: string, csv: string, column?: string, madeUp: string }} Answers */

/** The place of the latest poll before this stop. Undefined if there is none, or this is no stop. */
export function pollBefore() {
  const { name, number } = place();
  const formats = stopsOf(name).slice(0, number).map((stop) => stop.round?.format);
  const poll = formats.lastIndexOf("poll") + 1;
  return poll && currentStop() ? { name, number: poll } : undefined;
}

/**
 * @param {string} cause Why there are no real answers.
 * @returns {Promise<Answers>}
 */
async function invented(cause) {
  const csv = await (await fetch(`${declared.prefix}assets/invented-survey.csv`)).text();
  return { label: "Invented example, not real people", csv, madeUp: `Invented answers: ${cause}.` };
}

/**
 * @param {import("./plan.js").Place} poll
 * @returns {Promise<Answers>}
 */
export async function answersTo(poll) {
  const { code, key } = herRoom() ?? {};
  if (!code) return invented("there is no room");
  /** @type {import("./room_api.js").Answer<import("./live/messages.js").Room>} */
  const room = await call("GET", `/${code}`, key);
  const round = room.body && roundAt(poll, room.body.rounds);
  /** @type {import("./room_api.js").Answer<import("./live/messages.js").Shown> | undefined} */
  const shown = round ? await call("GET", `/${code}/rounds/${round.round}`, key) : undefined;
  if (isPassing(shown ?? room)) return invented("the room could not be reached");
  const answers = shown?.body?.slides[0].answers;
  if (!answers) return invented("nobody answered the poll");
  const madeUp = shown.body?.summary?.simulated ? "With simulated students." : "";
  return { ...answers, label: `Price poll in room ${code}`, madeUp };
}
