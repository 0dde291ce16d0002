// A phone's actions on their way to the server. One that never arrives is said to be lost.
import { pause } from "../dom.js";
import { recall, remember } from "../remembered.js";
import { call, isPassing } from "../room_api.js";

/** @typedef {{ round: number, action: number[] }} Sending */
/**
 * `isStored` is undefined while the outbox keeps trying.
 * @typedef {(sending: Sending, error: string, isStored?: boolean) => void} Report
 */

const RETRY_PAUSE = 1000;

/** @type {Sending[]} The latest for each round. It outlasts a reload. */
let waiting = [];
let isDelivering = false;

/** @param {number | null} [round] By default, any. */
export const isWaiting = (round) => waiting.some((each) => !round || each.round === round);

/** @param {string} code */
export const restore = (code) => (waiting = recall(`unsent:${code}`) ?? []);

/** @param {string} code @param {Sending[]} those */
export function hold(code, those) {
  waiting = those;
  remember(`unsent:${code}`, those.length ? those : null);
}

/** @param {string} code @param {Sending} sending */
export const queue = (code, sending) =>
  hold(code, [...waiting.filter(({ round }) => round !== sending.round), sending]);

/**
 * One at a time, so that the last tap is the one that stays.
 * @param {string} code
 * @param {string} token
 * @param {Report} report
 */
export async function deliver(code, token, report) {
  if (isDelivering) return;
  isDelivering = true;
  while (waiting.length) {
    const [sending] = waiting;
    const { round, action } = sending;
    const answer = await call("PUT", `/${code}/rounds/${round}/action`, token, { action });
    if (isPassing(answer)) {
      report(sending, answer.error);
      await pause(RETRY_PAUSE);
      continue;
    }
    hold(code, waiting.filter((each) => each !== sending));
    // An earlier try may have arrived in time, with only its confirmation lost.
    report(sending, answer.error, `${JSON.parse(answer.text).action}` === `${action}`);
  }
  isDelivering = false;
}
