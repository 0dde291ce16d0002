// Numbers on a phone: points in a game, and plain money in a poll.
import { declared } from "./api.js";

// A sign such as $ or US$, or a common name, on either side of an amount.
const NAMED = "\\p{Sc}|usd|eur|gbp|chf|kr\\.?|rs\\.?|zł|(?:dollar|euro|pound|point)s?";
const CURRENCY = new RegExp(`^(?:[a-z]{1,3}\\p{Sc}|${NAMED})\\s*|\\s*(?:${NAMED})$`, "giu");

/** @param {import("./messages.js").Brief} brief */
export const unitOf = (brief) => brief.kind === "game" ? declared.points : 1;

/** @param {number} number Exactly, but for the dust of binary fractions. */
export const inFull = (number) => String(+number.toPrecision(12)).replace("-", "−");

/** @param {number} amount In the model's units. It is rounded as classroom/ledger.py does. */
export const points = (amount) =>
  inFull(Math.floor(amount * declared.points * 100 + 0.500001) / 100);

/** @param {number} amount An action, rounded up as the price list is, so that it pays its fee. */
export function atLeast(amount) {
  const shown = amount * declared.points;
  const scale = Math.abs(shown) >= 0.1 ? 100 : 10_000;
  return inFull(Math.ceil(shown * scale - 1e-4) / scale + 0);
}

/**
 * The number in the model's units, or else what is wrong with it.
 * @param {string} typed With either decimal mark.
 * @param {import("./messages.js").Control} control
 * @param {number} unit
 */
export function readAmount(typed, { low, high }, unit) {
  const text = typed.trim().replace(/^[−–]/, "-").replace(CURRENCY, "")
    .replace(/^\d{1,3}(,\d{3})+\.\d+$/, (grouped) => grouped.replaceAll(",", ""));
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)$/.test(text)) return "type a number, such as 12 or 12.5.";
  if (/^[1-9]\d{0,2}[.,]\d{3}$/.test(text) && high * unit >= +text.replace(/[.,]/, "")) {
    const small = (+text.replace(",", ".")).toFixed(2);
    return `“${text}” is unclear. Type ${text.replace(/[.,]/, "")} or ${small}.`;
  }
  const number = +(+text.replace(",", ".") / unit).toPrecision(12);
  if (low <= number && number <= high) return number;
  return `type a number from ${inFull(low * unit)} to ${inFull(high * unit)}.`;
}

/**
 * @param {number[]} action
 * @param {import("./messages.js").Brief} brief
 * @param {(amount: number) => string} [written]
 */
export function inWords(action, brief, written = (amount) => inFull(amount * unitOf(brief))) {
  const parts = brief.controls.map(({ name, choices }, n) => {
    if (choices) return `“${choices.find(([value]) => value === action[n])?.[1]}”`;
    return (brief.controls.length > 1 ? `${name} ` : "") + written(action[n]);
  });
  return parts.join(", ");
}
