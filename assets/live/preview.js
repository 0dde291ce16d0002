// What an action would buy, said before it is sent.
import { atLeast, points } from "./numbers.js";

/** @typedef {import("./messages.js").Ladder} Ladder */

// A sum of typed amounts may fall short of its rung by rounding.
const SLACK = 1e-15;

/** @param {number} chance */
const often = (chance) =>
  chance > 0.9995
    ? "every time"
    : `about ${Math.min(Math.max(Math.round(100 * chance), 1), 99)}% of the time`;

/**
 * The highest rung that the action reaches, or −1.
 * @param {Ladder} ladder
 * @param {number[]} action
 */
function rungOn({ weights, amounts, fee, discount }, action) {
  if ((action[1] < 0) !== discount || action[0] < fee - SLACK) return -1;
  const amount = weights.reduce((sum, weight, part) => sum + weight * action[part], 0);
  return amounts.filter((rung) => rung <= amount + SLACK).length - 1;
}

/** @param {number} pledge @param {number} needed @param {number} worth */
function ofAPledge(pledge, needed, worth) {
  const others = pledge + SLACK >= needed
    ? "That alone gets it made."
    : `It is made if the others pledge ${atLeast(needed - pledge)} in all.`;
  const gain = worth - pledge;
  return `${others} You then ${gain < 0 ? "lose" : "gain"} ${points(Math.abs(gain))}.`;
}

/**
 * @param {number[]} action
 * @param {import("./messages.js").Seat} seat
 * @param {Ladder[]} ladders
 */
export function whatItBuys(action, { brief, worth }, ladders) {
  if (brief?.needed !== undefined) return ofAPledge(action[0], brief.needed, worth?.at(-1) ?? 0);
  if (!brief || !ladders.length) return "";
  const [best] = ladders.map((ladder) => ({ ladder, rung: rungOn(ladder, action) }))
    .filter(({ rung }) => rung >= 0)
    .sort((a, b) => b.ladder.rank[b.rung] - a.ladder.rank[a.rung]);
  const [served, alone] = best
    ? [best.ladder.served[best.rung], best.ladder.alone[best.rung]]
    : [0, 0];
  const others = brief.is_equilibrium ? "play as theory says" : "are honest";
  const company = alone < 0.005
    ? ""
    : alone > served - 0.005
    ? ", always alone"
    : `; alone ${often(alone)}`;
  const chance = served
    ? `If the others ${others}, you are served ${often(served)}${company}.`
    : `If the others ${others}, you are never served.`;
  const amounts = [...action, Math.max(action[0] + action[1], 0)].map(points);
  const terms = action[1] < 0 ? "You pay {2} only if you are served." : brief.terms ?? "";
  const bidding = ladders.filter(({ weights }) => !weights[0]);
  const isIdle = action[1] > 0 && bidding.length > 0 && !bidding.includes(best?.ladder);
  const [fee, least] = [bidding[0]?.fee ?? 0, bidding[0]?.amounts[0] ?? 0];
  const lacks = action[0] < fee - SLACK
    ? `a price of ${atLeast(fee)} or more`
    : action[1] < least - SLACK
    ? `a bid of ${atLeast(least)} or more`
    : "";
  return [
    isIdle &&
    `Your bid buys nothing here: ${lacks ? `it takes ${lacks}` : "your price buys more"}.`,
    chance,
    terms.replace(/\{(\d)\}/g, (_, part) => amounts[part]),
  ].filter(Boolean).join(" ");
}
