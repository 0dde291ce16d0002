// An axis that is fitted to its curve holds still under a moving hand.

// An outgrown axis takes this much room to spare, so that it seldom moves twice.
const ROOM = 1.5;

/** @typedef {[number, number]} Range */

/**
 * Changes the figure in place, and returns whether its own range is another.
 * @param {Figure} figure
 * @param {Range} held
 * @param {boolean} mayGrow
 */
export function holdAxis({ data, layout: { yaxis } }, held, mayGrow) {
  const [low, high] = yaxis.range;
  const grows = (/** @type {number} */ own, /** @type {number} */ kept) =>
    mayGrow && own / kept > 1.001 ? ROOM * own : kept;
  // Below zero, a fitted axis always leaves a sliver that is no part of the curve's range.
  const [bottom, top] = [low < -0.021 * high ? grows(low, held[0]) : held[0], grows(high, held[1])];
  yaxis.range = [bottom, top];
  for (const trace of data) {
    // Guides, bands and labels that reach an edge stay at that edge.
    if (trace.hoverinfo !== "skip") continue;
    trace.y = trace.y?.map((y) => y === high ? top : y === low ? bottom : y);
  }
  return low !== bottom || high !== top;
}
