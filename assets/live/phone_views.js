// What a phone shows of a round: the brief, the controls and the result.
import { create, made } from "../dom.js";
import { atLeast, inFull, inWords, points, unitOf } from "./numbers.js";
import { table, tally } from "./parts.js";

/** @typedef {import("./messages.js").Brief} Brief */
/** @typedef {import("./messages.js").Seat} Seat */

/** @param {number} size @param {number} buyers */
const company = (size, buyers) => size === 1 ? "alone" : buyers === 2 ? "shared" : `among ${size}`;

/**
 * @param {Seat} seat
 * @param {Brief} brief
 */
export function briefParts({ type, worth }, { text, rule, price_list: prices, changes = [] }) {
  if (type === null || !worth) return [made("p", "", text)];
  const values = worth.map((value, n) =>
    made("div", "", made("dt", "", company(n + 1, worth.length)), made("dd", "", points(value)))
  );
  return [
    changes.length > 0 &&
    made(
      "div",
      "changes",
      made("strong", "", "What has changed"),
      ...changes.map((c) => made("p", "", c)),
    ),
    made("p", "type", "Your type ", made("strong", "", points(type))),
    made("p", "note", `Only you know it. ${text}`),
    made("h2", "", "Worth to you, in points"),
    made("dl", "worth", ...values),
    made("p", "rule", rule),
    Boolean(prices?.length) && table(prices ?? []),
  ];
}

/**
 * A choice is sent by its own button, and an amount by the form's.
 * @param {Seat} seat
 * @param {Brief} brief
 */
export function controlParts({ action }, brief) {
  return brief.controls.map(({ choices, slider, low }, n) => {
    if (choices) {
      const buttons = choices.map(([value, label]) =>
        create("button", { type: "button", value: String(value), textContent: label })
      );
      return made("fieldset", "", made("legend", "", brief.labels[n]), ...buttons);
    }
    const [id, unit] = [`amount-${n}`, unitOf(brief)];
    // An iPhone's keypad for decimals has no minus.
    const box = create("input", {
      id,
      inputMode: low < 0 ? "text" : "decimal",
      autocomplete: "off",
    });
    box.value = action ? inFull(action[n] * unit) : n ? "0" : "";
    const label = create("label", { htmlFor: id, textContent: brief.labels[n] });
    if (!slider) return made("div", "amount", label, box);
    const [min, max] = slider.map((end) => +(end * unit).toPrecision(12));
    const step = 10 ** Math.floor(Math.log10((max - min) / 50));
    const track = create("input", { type: "range" });
    Object.assign(track, { min: Math.ceil(min / step) * step, max, step });
    track.setAttribute("aria-label", `${brief.labels[n]}, slider`);
    // Each listed amount takes the place of the step nearest to it.
    track.oninput = () => {
      const near = brief.stops?.[n]?.filter((stop) =>
        Math.abs(stop - track.valueAsNumber) <= step / 2
      );
      box.value = inFull(track.valueAsNumber && (near?.at(-1) ?? track.valueAsNumber));
    };
    box.oninput = () => (track.value = String(+box.value.replace(",", ".").replace("−", "-") || 0));
    box.dispatchEvent(new Event("input"));
    return made("div", "amount", label, box, track);
  });
}

/**
 * @param {import("./messages.js").Result} result
 * @param {Seat} seat
 * @param {Brief} brief
 */
function gameResult(result, { name, type, action, ledger }, brief) {
  if (!ledger) return [];
  const members = result.members.map((member) => [
    member.name === name ? "You" : member.name,
    member.served ? "served" : "not served",
  ]);
  return [
    made("p", "type", "Your payoff ", made("strong", "", points(ledger.payoff))),
    table([
      ["Your type", points(type ?? 0)],
      ["You chose", inWords(action ?? [], brief)],
      ["Worth to you", points(ledger.worth)],
      ...ledger.paid.map(([reason, amount]) => [reason, points(amount)]),
    ]),
    ...(result.why ? [made("h2", "", "Why"), made("p", "why", result.why.join(" "))] : []),
    made("p", "rule", made("strong", "", "The rule. "), brief.rule),
    made("h2", "", "Your group"),
    table(members),
    ...judgement(result, brief),
  ];
}

/**
 * @param {import("./messages.js").Result} result
 * @param {Brief} brief
 */
function judgement({ theory_action: usual, best_reply: reply = 0, ...result }, brief) {
  const kind = brief.is_equilibrium ? "The equilibrium choice" : "An honest choice";
  const rivals = !usual
    ? "pledge as this class did"
    : brief.is_equilibrium
    ? "play the equilibrium"
    : "are honest";
  const other = usual
    ? `${kind}, ${inWords(usual, brief, atLeast)}, would have given you about ` +
      `${points(result.theory_payoff)} in this group.`
    : `Against this class's pledges, your best pledge was ${atLeast(reply)}.`;
  const loss =
    `Against others who ${rivals}, your choice forgoes ${result.estimated ? "about " : ""}` +
    `${
      points(result.forgone)
    } points on average. That ranks you ${result.rank} of ${result.players}.`;
  return [made("p", "", other), made("p", "", loss)];
}

/**
 * @param {Seat} seat
 * @param {Brief} brief
 */
export function resultParts(seat, brief) {
  const { result, action } = seat;
  if (!result || !action) return [];
  const { players, simulated } = result;
  const note = simulated > 0 &&
    made("p", "", `Of the ${players} players, ${simulated} were simulated.`);
  if (brief.kind === "game") return [...gameResult(result, seat, brief), note];
  const choices = brief.controls[0].choices?.map(([, label]) => label);
  return [
    made("h2", "", brief.labels[0]),
    made("p", "", `You said ${inWords(action, brief)}.`),
    choices
      ? tally(choices, result.votes, result.answer)
      : made("p", "rule", "The class's demand curve is on the screen."),
    note,
  ];
}
