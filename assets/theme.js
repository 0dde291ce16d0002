// Dresses the server's figures for the screen or for paper.

/**
 * @typedef {{ ink: string, quiet: string, rule: string, paper: string, size: number,
 *   line: number }} Theme
 */

const INK = "#222222";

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
    zeroline: false,
    fixedrange: true,
    ticks: "outside",
    ticklen: 3,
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
