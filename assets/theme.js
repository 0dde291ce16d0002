// Dresses the server's figures for the screen or for paper.

/**
 * @typedef {{ ink: string, quiet: string, rule: string, paper: string, size: number,
 *   line: number }} Theme
 */

const INK = "#222222";
// Of digits and spaces on average, as a share of the font's size.
const LETTER_WIDTH = 0.52;

export const PAPER_COLOURS = { ink: INK, quiet: "#555555", rule: "#e4e4e4", paper: "#ffffff" };

/** @type {Theme} */
export const PAPER = { ...PAPER_COLOURS, size: 14, line: 2.2 };

/** @returns {Theme} */
export function pageTheme() {
  const style = getComputedStyle(document.body);
  /** @param {string} name */
  const read = (name) => style.getPropertyValue(`--${name}`).trim();
  const [ink, quiet, rule, paper] = ["ink", "quiet", "rule", "paper"].map(read);
  const [share, line] = ["plot-type", "plot-line"].map(read).map(Number);
  return { ink, quiet, rule, paper, size: Math.round(share * parseFloat(style.fontSize)), line };
}

/**
 * Plotly's own way to keep a plot square stretches an axis whenever the range changes.
 * @param {Record<string, number>} margin
 * @param {number} width
 * @param {number} height
 */
function squareUp(margin, width, height) {
  const spare = width - margin.l - margin.r - (height - margin.t - margin.b);
  for (const side of spare > 0 ? "lr" : "tb") margin[side] += Math.abs(spare) / 2;
}

/**
 * The right margin that keeps the words after the bars inside a narrow plot.
 * @param {Figure} figure
 * @param {number} width The plot's, less its left margin.
 * @param {number} size
 */
function roomAfterBars({ data, layout }, width, size) {
  const [low, high] = layout.xaxis.range;
  let needed = 0;
  const labels = data.filter((trace) => trace.mode === "text");
  for (const { x = [], text = [], textposition = [] } of labels) {
    for (const [index, words] of text.entries()) {
      if (textposition[index] !== "middle right") continue;
      const length = words.replace(/<\/?b>/g, "").length * LETTER_WIDTH * size;
      const share = Math.max((Number(x[index]) - low) / (high - low), 0.01);
      needed = Math.max(needed, width - (width - length) / share);
    }
  }
  // In steps, so that the bars hold still while a slider moves.
  return Math.min(Math.ceil(needed / size) * size, width / 2);
}

/** @param {Axis} axis */
function halveTicks(axis) {
  /** @param {unknown[]} all */
  const everyOther = (all) => all.filter((_, index) => (all.length - index) % 2);
  axis.tickvals &&= everyOther(axis.tickvals);
  axis.ticktext &&= everyOther(axis.ticktext);
}

/**
 * @param {Figure} figure
 * @param {Theme} theme
 * @param {number} width
 * @param {number} height
 * @returns {Figure}
 */
export function themed(figure, { ink, quiet, rule, paper, size, line }, width, height) {
  /** @type {Figure} */
  const { data, layout } = JSON.parse(JSON.stringify(figure).replaceAll(INK, ink));
  const zoom = size / 12;
  const axis = {
    gridcolor: rule,
    linecolor: quiet,
    tickcolor: quiet,
    zerolinecolor: quiet,
    showline: true,
    // The moving layer can only lie above the axes, so Plotly's marks must too.
    layer: "below traces",
    zeroline: false,
    fixedrange: true,
    ticks: "outside",
    ticklen: 3,
    // Plotly would write 0.0002 as 200μ.
    minexponent: 5,
  };
  const legend = {
    orientation: "h",
    x: 0,
    y: 1,
    yanchor: "bottom",
    itemclick: false,
    itemdoubleclick: false,
    bgcolor: `${paper}00`,
    font: { size },
  };
  /** @type {Record<string, number>} */
  const margin = { l: 50, r: 14, t: 20, b: 40, ...layout.margin };
  for (const side in margin) margin[side] *= zoom;
  if (layout.yaxis.type === "category") {
    margin.r = Math.max(margin.r, roomAfterBars({ data, layout }, width - margin.l, size));
    if (width - margin.l - margin.r < 15 * size) halveTicks(layout.xaxis);
  }
  if (layout.yaxis.scaleanchor) squareUp(margin, width, height);
  delete layout.yaxis.scaleanchor;
  for (const trace of data) {
    trace.showlegend ??= false;
    if (trace.line) trace.line.width = (trace.line.width ?? 2.2) * (line / 2.2);
    if (trace.marker?.size) trace.marker.size *= zoom;
  }
  const styled = {
    showlegend: false,
    ...layout,
    margin,
    width,
    height,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
    legend: { ...legend, ...layout.legend },
    font: { family: "Helvetica Neue, Helvetica, Arial, sans-serif", size, color: ink },
    paper_bgcolor: paper,
    plot_bgcolor: paper,
    dragmode: false,
  };
  for (const { title } of [styled.xaxis, styled.yaxis]) {
    if (title) Object.assign(title, { font: { size, color: quiet }, standoff: 6 * zoom });
  }
  return { data, layout: styled };
}
