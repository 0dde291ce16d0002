// An axis that is fitted to its curve holds still under a moving hand, and when it lets go.

// An outgrown axis takes this much room to spare, so that it seldom moves twice.
const ROOM = 1.5;
// At rest, an axis is fitted anew if its own range is less than this share of the held one.
const TOO_FLAT = 0.35;

/**
 * Changes the figure in place, and returns whether its own range is another.
 * @param {Figure} figure
 * @param {"x" | "y"} name
 * @param {Figure["layout"] | undefined} shown
 * @param {{ mayGrow: boolean, mayShrink: boolean }} freedom
 */
export function holdAxis({ data, layout }, name, shown, { mayGrow, mayShrink }) {
  const [axis, held] = [layout, shown].map((axes) => axes?.[name === "x" ? "xaxis" : "yaxis"]);
  if (!axis?.uirevision || !held?.uirevision) return false;
  const [[low, high], [lowest, highest]] = [axis.range, held.range];
  if (mayShrink && high - low < TOO_FLAT * (highest - lowest)) return false;
  // Below zero a fitted axis always leaves a margin, which is no part of the curve's range.
  const bottom = mayGrow && low < Math.min(1.001 * lowest, -0.13 * high) ? ROOM * low : lowest;
  const top = mayGrow && high > 1.001 * highest ? ROOM * high : highest;
  axis.range = [bottom, top];
  for (const trace of data) {
    // Guides, bands and labels that reach an edge stay at that edge.
    if (trace.hoverinfo !== "skip") continue;
    trace[name] = trace[name]?.map((at) => at === high ? top : at === low ? bottom : at);
  }
  return low !== bottom || high !== top;
}
