// A figure's lines, areas, bars, dots and words as plain SVG shapes, where Plotly would put them.
//
// It covers what layouts/figures uses, with Plotly's own sizes and defaults. A browser test
// compares the two pictures of every plot, so a new kind of mark has to be added here too.

/**
 * @typedef {object} Shape
 * @property {"path" | "text"} tag
 * @property {Record<string, string | number>} attributes
 * @property {string} [markup] The words of a text, with Plotly's few tags.
 */

/** @typedef {(at: Place) => number} Scale From a place on an axis to pixels; NaN for a gap. */
/** @typedef {number | string | null} Place */

export const CLIPPED = "clipped";
export const STRIPED = "striped";
export const LINE_HEIGHT = 1.3;
// Lengths of dashes and gaps, in line widths.
/** @type {Record<string, number[]>} */
const DASHES = { dot: [1, 1], dash: [3, 3], longdash: [5, 5], dashdot: [3, 1, 1, 1] };
// The share of its slot that a bar fills.
const BAR_SHARE = 0.8;
// Browsers draw nothing far beyond this many pixels, so a steep line is cut there.
const FAR = 1e5;

/** @type {Record<string, (radius: number) => string>} Outlines around the pen's position. */
const SYMBOLS = {
  circle: (r) => `m${r},0a${r},${r} 0 1 1 ${-2 * r},0a${r},${r} 0 1 1 ${2 * r},0z`,
  square: (r) => `m${r},${r}h${-2 * r}v${-2 * r}h${2 * r}z`,
  diamond: (r) => `m${1.3 * r},0l${[-1, 1, -1, -1, 1, -1].map((way) => 1.3 * r * way)}z`,
  "triangle-up": (r) => `m${-1.155 * r},${r / 2}h${2.31 * r}l${-1.155 * r},${-1.5 * r}z`,
  "x-thin": (r) => `m${r},${r}l${-2 * r},${-2 * r}m${2 * r},0l${-2 * r},${2 * r}`,
};

/** @param {number} pixels */
const rounded = (pixels) => Math.round(Math.min(Math.max(pixels, -FAR), FAR) * 100) / 100;

/**
 * The names on an axis of categories, which stand at 0, 1, 2, … in order of appearance.
 * @param {Trace[]} data
 * @param {"x" | "y"} name
 */
export const categoriesOf = (
  data,
  name,
) => /** @type {Place[]} */ ([...new Set(data.flatMap((trace) => trace[name] ?? []))]);

/**
 * @param {Figure} figure
 * @param {"x" | "y"} name
 * @param {number} length
 * @returns {Scale}
 */
function scaleOf({ data, layout }, name, length) {
  const { type, range: [low, high] } = name === "x" ? layout.xaxis : layout.yaxis;
  const categories = type === "category" ? categoriesOf(data, name) : [];
  return (at) => {
    const value = typeof at === "string" ? categories.indexOf(at) : at ?? NaN;
    const share = ((type === "log" ? Math.log10(value) : value) - low) / (high - low);
    return rounded(length * (name === "x" ? share : 1 - share));
  };
}

/**
 * @param {number[][]} points
 * @param {string | undefined} shape "hv" and "vh" make steps.
 * @param {string} ending For each unbroken run.
 */
function pathThrough(points, shape, ending = "") {
  let [path, drawing] = ["", false];
  for (const [x, y] of points) {
    if (Number.isNaN(x + y)) path += drawing ? ending : "";
    else if (!drawing) path += `M${x},${y}`;
    else path += shape === "hv" ? `H${x}V${y}` : shape === "vh" ? `V${y}H${x}` : `L${x},${y}`;
    drawing = !Number.isNaN(x + y);
  }
  return path + (drawing ? ending : "");
}

/**
 * @param {string} d
 * @param {Shape["attributes"]} style
 * @returns {Shape}
 */
const path = (d, style, clipped = true) => ({
  tag: "path",
  attributes: { d, fill: "none", ...style, "clip-path": clipped ? CLIPPED : "none" },
});

/**
 * @param {Trace} trace
 * @param {number[][]} points
 */
function linesOf({ line = {}, fill, fillcolor = "", fillpattern }, points) {
  const { color = "", width = 2, dash = "solid", shape } = line;
  const dashes = DASHES[dash]?.map((length) => length * Math.max(width, 3)).join() ?? "none";
  const stroke = { stroke: color, "stroke-width": width, "stroke-dasharray": dashes };
  const area = () =>
    path(pathThrough(points, shape, "Z"), { fill: fillpattern ? STRIPED : fillcolor });
  return [...(fill ? [area()] : []), ...(width ? [path(pathThrough(points, shape), stroke)] : [])];
}

/**
 * @param {Trace} trace
 * @param {number[][]} points
 */
function dotsOf({ marker = {}, line, cliponaxis = true }, points) {
  const { size = 6, symbol = "circle", color = line?.color } = marker;
  const outline = SYMBOLS[symbol.replace("-open", "")](size / 2);
  const style = { [symbol.endsWith("-open") ? "stroke" : "fill"]: String(color) };
  const all = points.map(([x, y]) => Number.isNaN(x + y) ? "" : `M${x},${y}${outline}`).join("");
  return path(all, style, cliponaxis);
}

/**
 * @param {Trace} trace
 * @param {number[][]} points
 * @param {number} size The type's.
 * @returns {Shape[]}
 */
function wordsOf({ text = [], textposition = "middle center", mode = "", marker }, points, size) {
  const clearance = mode.includes("markers") ? (marker?.size ?? 6) / 1.6 + 1 : 0;
  return points.flatMap(([x, y], index) => {
    const markup = text[index];
    if (!markup || Number.isNaN(x + y)) return [];
    const where = typeof textposition === "string" ? textposition : textposition[index];
    const across = Number(where.includes("right")) - Number(where.includes("left"));
    const down = Number(where.includes("bottom")) - Number(where.includes("top"));
    const height = size * (1 + LINE_HEIGHT * (markup.split("<br>").length - 1));
    const baseline = y + 0.75 * size + down * clearance + (down - 1) * height / 2;
    const attributes = {
      transform: `translate(${x + across * clearance},${baseline})`,
      "text-anchor": ["end", "middle", "start"][across + 1],
    };
    return [{ tag: "text", attributes, markup }];
  });
}

/**
 * @param {Trace} trace
 * @param {Scale} toX
 * @param {Scale} toY
 */
function whiskersOf({ x = [], y = [], error_x: across, error_y: up }, toX, toY) {
  const given = across ?? up;
  if (!given) return [];
  const { array, color, thickness = 2, width: cap = 4 } = given;
  const whiskers = array.map((error, index) => {
    const [along, beside] = across ? [x[index], toY(y[index])] : [y[index], toX(x[index])];
    const [start, end] = [-error, error].map((by) => (across ? toX : toY)(Number(along) + by));
    const strokes = [[start, -cap, start, cap], [start, 0, end, 0], [end, -cap, end, cap]];
    return strokes.map(([a, b, c, d]) =>
      across ? `M${a},${beside + b}L${c},${beside + d}` : `M${beside + b},${a}L${beside + d},${c}`
    ).join("");
  });
  return [path(whiskers.join(""), { stroke: color, "stroke-width": thickness })];
}

/**
 * @param {Figure} figure
 * @param {Scale} toX
 * @param {Scale} toY
 */
function barsOf({ data, layout: { barmode = "group" } }, toX, toY) {
  const [traces, categories] = [data.filter(({ type }) => type === "bar"), categoriesOf(data, "y")];
  const slots = barmode === "group" ? traces.length : 1;
  /** @type {Map<number, number>} */
  const stacked = new Map();
  return traces.flatMap((trace, order) => {
    const flat = trace.orientation === "h";
    const places = (flat ? trace.y?.map((name) => categories.indexOf(name)) : trace.x) ?? [];
    const slot = BAR_SHARE *
      Math.abs(Number(places[1] ?? Number(places[0]) + 1) - Number(places[0])) / slots;
    const { width = slot, marker: { color = "", line } = {} } = trace;
    const { offset = (slots > 1 ? order + 0.5 - slots / 2 : 0) * slot - width / 2 } = trace;
    const [toPlace, toAmount] = flat ? [toY, toX] : [toX, toY];
    const boxes = places.map(Number).map((place, index) => {
      const base = barmode === "stack" ? stacked.get(place) ?? 0 : 0;
      stacked.set(place, base + Number((flat ? trace.x : trace.y)?.[index]));
      const sides = [toPlace(place + offset), toPlace(place + offset + width)];
      const ends = [toAmount(base), toAmount(stacked.get(place) ?? 0)];
      const [[left, right], [top, bottom]] = flat ? [ends, sides] : [sides, ends];
      const fill = Array.isArray(color) ? color[index] : color;
      // Stacked bars are snapped to whole pixels, so that no seam shows between them.
      const edges = barmode === "stack" ? "crispEdges" : "auto";
      const style = {
        fill,
        stroke: fill,
        "stroke-width": line?.width ?? 0,
        "shape-rendering": edges,
      };
      return path(`M${left},${top}H${right}V${bottom}H${left}Z`, style);
    });
    return [...boxes, ...whiskersOf(trace, toX, toY)];
  });
}

/**
 * From the lowest to the topmost, in pixels from the plotting area's upper left corner.
 * @param {Figure} figure A themed one.
 * @param {number} width
 * @param {number} height
 */
export function shapesOf(figure, width, height) {
  const [toX, toY] = [scaleOf(figure, "x", width), scaleOf(figure, "y", height)];
  const others = figure.data.filter(({ type }) => type !== "bar").flatMap((trace) => {
    const { x = [], y = [], mode = "", cliponaxis = true } = trace;
    const points = x.map((at, index) => [toX(at), toY(y[index])]);
    // What may reach over the axes is left out if its point lies beyond them.
    const inside = cliponaxis
      ? points
      : points.map(([x, y]) => x < 0 || x > width || y < 0 || y > height ? [NaN, NaN] : [x, y]);
    return [
      ...whiskersOf(trace, toX, toY),
      ...(mode.includes("lines") ? linesOf(trace, points) : []),
      ...(mode.includes("markers") ? [dotsOf(trace, inside)] : []),
      ...(mode.includes("text") ? wordsOf(trace, inside, figure.layout.font?.size ?? 12) : []),
    ];
  });
  return [...barsOf(figure, toX, toY), ...others];
}
