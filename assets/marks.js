// A figure's lines, areas, bars, dots and words on a canvas, where Plotly would put them.
//
// It covers what layouts/figures uses, with Plotly's own sizes and defaults. A browser test
// compares the two pictures of every plot, so a new kind of mark has to be added here too.

/** @typedef {(at: Place) => number} Scale From a place on an axis to pixels; NaN for a gap. */
/** @typedef {number | string | null} Place */
/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {{ size: number, family: string, color: string }} Font */

const LINE_HEIGHT = 1.3;
/** @type {Record<string, string>} */
const TAG_STYLES = { "<b>": "bold", "<i>": "italic" };
/** @type {Record<string, string>} */
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };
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
 * @param {Pen} pen
 * @param {string} path
 * @param {string} paint
 */
function fill(pen, path, paint) {
  pen.fillStyle = paint;
  pen.fill(new Path2D(path));
}

/**
 * @param {Pen} pen
 * @param {string} path
 * @param {string} colour
 * @param {number} width
 */
function stroke(pen, path, colour, width, dash = "solid") {
  if (!width) return;
  [pen.strokeStyle, pen.lineWidth] = [colour, width];
  pen.setLineDash(DASHES[dash]?.map((length) => length * Math.max(width, 3)) ?? []);
  pen.stroke(new Path2D(path));
}

/**
 * Diagonal stripes, within an outline.
 * @param {Pen} pen
 * @param {string} outline
 * @param {NonNullable<Trace["fillpattern"]>} pattern
 */
function stripe(pen, outline, { size, solidity, fgcolor, bgcolor }) {
  const [apart, reach] = [size * Math.SQRT2, pen.canvas.width + pen.canvas.height];
  const stripes = Array.from({ length: reach / apart }, (_, i) => `M${i * apart},0L0,${i * apart}`);
  fill(pen, outline, bgcolor);
  pen.save();
  pen.clip(new Path2D(outline));
  stroke(pen, stripes.join(""), fgcolor, solidity * size);
  pen.restore();
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number[][]} points
 */
function drawLines(pen, { line = {}, fill: filled, fillcolor = "", fillpattern }, points) {
  const { color = "", width = 2, dash, shape } = line;
  if (fillpattern) stripe(pen, pathThrough(points, shape, "Z"), fillpattern);
  else if (filled) fill(pen, pathThrough(points, shape, "Z"), fillcolor);
  stroke(pen, pathThrough(points, shape), color, width, dash);
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number[][]} points
 */
function drawDots(pen, { marker = {}, line }, points) {
  const { size = 6, symbol = "circle", color = line?.color } = marker;
  const outline = SYMBOLS[symbol.replace("-open", "")](size / 2);
  for (const [x, y] of points.filter(([x, y]) => !Number.isNaN(x + y))) {
    if (symbol.endsWith("-open")) stroke(pen, `M${x},${y}${outline}`, String(color), 1);
    else fill(pen, `M${x},${y}${outline}`, String(color));
  }
}

/**
 * Only bold, italics and a colour are understood. Any other tag is dropped.
 * @param {Pen} pen
 * @param {string} markup One line.
 * @param {Font} font
 * @param {number[]} place An x, a baseline, and the share of the words that lies left of that x.
 */
function drawLineOfWords(pen, markup, { size, family, color }, [x, y, leftShare]) {
  const parts = ["", ...markup.split(/(<.*?>)/)];
  const runs = parts.flatMap((part, place) => {
    if (place % 2 === 0 || !part) return [];
    const [tag, words] = [
      parts[place - 1],
      part.replace(/&\w+;/g, (name) => ENTITIES[name] ?? name),
    ];
    const font = pen.font = `${TAG_STYLES[tag] ?? ""} ${size}px ${family}`;
    const colour = /color:(#\w+)/.exec(tag)?.[1] ?? color;
    return { words, font, colour, width: pen.measureText(words).width };
  });
  let left = x - leftShare * runs.reduce((sum, { width }) => sum + width, 0);
  for (const { words, font, colour, width } of runs) {
    [pen.font, pen.fillStyle] = [font, colour];
    pen.fillText(words, left, y);
    left += width;
  }
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {number[][]} points
 * @param {Font} font
 */
function drawWords(pen, trace, points, font) {
  const { text = [], textposition = "middle center", mode = "", marker } = trace;
  const clearance = mode.includes("markers") ? (marker?.size ?? 6) / 1.6 + 1 : 0;
  points.forEach(([x, y], index) => {
    if (!text[index] || Number.isNaN(x + y)) return;
    const where = typeof textposition === "string" ? textposition : textposition[index];
    const across = Number(where.includes("right")) - Number(where.includes("left"));
    const down = Number(where.includes("bottom")) - Number(where.includes("top"));
    const [lines, apart] = [text[index].split("<br>"), LINE_HEIGHT * font.size];
    const height = font.size + apart * (lines.length - 1);
    const baseline = y + 0.75 * font.size + down * clearance + (down - 1) * height / 2;
    lines.forEach((line, row) => {
      const place = [x + across * clearance, baseline + row * apart, (1 - across) / 2];
      drawLineOfWords(pen, line, font, place);
    });
  });
}

/**
 * @param {Pen} pen
 * @param {Trace} trace
 * @param {Scale} toX
 * @param {Scale} toY
 */
function drawWhiskers(pen, { x = [], y = [], error_x: across, error_y: up }, toX, toY) {
  const given = across ?? up;
  if (!given) return;
  const { array, color, thickness = 2, width: cap = 4 } = given;
  const whiskers = array.map((error, index) => {
    const [along, beside] = across ? [x[index], toY(y[index])] : [y[index], toX(x[index])];
    const [start, end] = [-error, error].map((by) => (across ? toX : toY)(Number(along) + by));
    const strokes = [[start, -cap, start, cap], [start, 0, end, 0], [end, -cap, end, cap]];
    return strokes.map(([a, b, c, d]) =>
      across ? `M${a},${beside + b}L${c},${beside + d}` : `M${beside + b},${a}L${beside + d},${c}`
    ).join("");
  });
  stroke(pen, whiskers.join(""), color, thickness);
}

/**
 * @param {Pen} pen
 * @param {Figure} figure
 * @param {Scale} toX
 * @param {Scale} toY
 */
function drawBars(pen, { data, layout: { barmode = "group" } }, toX, toY) {
  const traces = data.filter(({ type }) => type === "bar");
  const slots = barmode === "group" ? traces.length : 1;
  /** @type {Map<number, number>} */
  const stacked = new Map();
  // Stacked bars are snapped to whole pixels, so that no seam shows between them.
  const snap = barmode === "stack" ? Math.round : Number;
  traces.forEach((trace, order) => {
    const flat = trace.orientation === "h";
    const categories = flat ? categoriesOf(data, "y") : [];
    const places = (flat ? trace.y?.map((name) => categories.indexOf(name)) : trace.x) ?? [];
    const slot = BAR_SHARE *
      Math.abs(Number(places[1] ?? Number(places[0]) + 1) - Number(places[0])) / slots;
    const { width = slot, marker: { color = "", line } = {} } = trace;
    const { offset = (slots > 1 ? order + 0.5 - slots / 2 : 0) * slot - width / 2 } = trace;
    const [toPlace, toAmount] = flat ? [toY, toX] : [toX, toY];
    places.map(Number).forEach((place, index) => {
      const base = barmode === "stack" ? stacked.get(place) ?? 0 : 0;
      stacked.set(place, base + Number((flat ? trace.x : trace.y)?.[index]));
      const sides = [toPlace(place + offset), toPlace(place + offset + width)].map(snap);
      const ends = [toAmount(base), toAmount(stacked.get(place) ?? 0)].map(snap);
      const [[left, right], [top, bottom]] = flat ? [ends, sides] : [sides, ends];
      const box = `M${left},${top}H${right}V${bottom}H${left}Z`;
      const colour = Array.isArray(color) ? color[index] : color;
      fill(pen, box, colour);
      stroke(pen, box, colour, line?.width ?? 0);
    });
    drawWhiskers(pen, trace, toX, toY);
  });
}

/**
 * @param {Pen} pen Its origin is the plotting area's upper left corner.
 * @param {Figure} figure A themed one.
 * @param {number} width The plotting area's.
 * @param {number} height
 */
export function drawMarks(pen, figure, width, height) {
  const [toX, toY] = [scaleOf(figure, "x", width), scaleOf(figure, "y", height)];
  const area = new Path2D(`M0,0H${width}V${height}H0Z`);
  /** @param {() => void} draw */
  const withinAxes = (draw) => {
    pen.save();
    pen.clip(area);
    draw();
    pen.restore();
  };
  pen.miterLimit = 2;
  withinAxes(() => drawBars(pen, figure, toX, toY));
  for (const trace of figure.data.filter(({ type }) => type !== "bar")) {
    const { x = [], y = [], mode = "", cliponaxis = true } = trace;
    const points = x.map((at, index) => [toX(at), toY(y[index])]);
    /** @param {number[][]} points */
    const drawDotsAndWords = (points) => {
      if (mode.includes("markers")) drawDots(pen, trace, points);
      if (mode.includes("text")) {
        drawWords(pen, trace, points, /** @type {Font} */ (figure.layout.font));
      }
    };
    withinAxes(() => {
      drawWhiskers(pen, trace, toX, toY);
      if (mode.includes("lines")) drawLines(pen, trace, points);
      if (cliponaxis) drawDotsAndWords(points);
    });
    if (cliponaxis) continue;
    // What may reach over the axes is left out if its point lies beyond them.
    drawDotsAndWords(
      points.map(([x, y]) => x < 0 || x > width || y < 0 || y > height ? [NaN, NaN] : [x, y]),
    );
  }
}
