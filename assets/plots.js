// Draws the server's figures: those on screen at once, the rest and any refinement when idle.
import {
  all,
  around,
  byId,
  find,
  isShown,
  onClick,
  reveal,
  save,
  say,
  setAttribute,
} from "./dom.js";
import { idle as gateIsIdle, refresh } from "./gate.js";
import { change } from "./settings.js";
import { pageTheme, PAPER, themed } from "./theme.js";

const IDLE = 200;
const CONFIG = {
  displayModeBar: false,
  displaylogo: false,
  showSendToCloud: false,
  doubleClick: false,
};

/** @type {Map<string, Figure | null>} Null where the server could not make the plot. */
const figures = new Map();
/** @type {Map<string, number[]>} */
const sizes = new Map();
/** @type {Set<string>} */
const stale = new Set();
/** @type {Set<string>} */
const onScreen = new Set();
/** @type {Map<string, "missing" | "draft">} What is still owed for the settings shown. */
const owed = new Map();
let textsAreDrafts = false;
/** @type {import("./theme.js").Theme | undefined} */
let theme;
/** @type {number | undefined} */
let idle;

/** @param {Element} element */
export const plotAround = (element) => around(element, "[data-plot]")?.dataset.plot ?? "";

/** @param {string} name */
const folded = (name) => around(find(`${name}-figure`), "details:not([open]), .offstage");

/** Owed plots that have a place on the page by now. */
const due = () => [...owed.keys()].filter((name) => sizes.get(name)?.[0] && !folded(name));

/** @param {string[]} names */
const inView = (names) => names.filter((name) => onScreen.has(name));

/** @param {string} name */
function draw(name) {
  const [width, height] = sizes.get(name) ?? [];
  if (!width || !figures.has(name)) return;
  stale.delete(name);
  const [element, figure] = [byId(`${name}-plot`), figures.get(name)];
  if (!("data" in element)) element.replaceChildren();
  if (!figure) return Plotly.purge(element);
  try {
    const { data, layout } = themed(figure, theme ??= pageTheme(), width, height);
    Plotly.react(element, data, layout, CONFIG);
  } catch (error) {
    Plotly.purge(element);
    element.textContent = "This plot could not be drawn.";
    reportError(error);
  }
}

export function drawPlots() {
  for (const name of [...stale]) if (onScreen.has(name)) draw(name);
  reveal(byId("draft"), showsDraft());
  clearTimeout(idle);
  const missing = inView(due()).filter((name) => owed.get(name) === "missing");
  if (missing.length) refresh({ plots: missing });
  idle = setTimeout(atRest, IDLE);
}

function atRest() {
  for (const name of [...stale]) draw(name);
  const first = inView(due());
  if (!first.length && !textsAreDrafts && !due().length) return;
  refresh({ plots: first.length || textsAreDrafts ? first : due(), refines: true });
  // The gate or the server may have put it off.
  idle = setTimeout(atRest, IDLE);
}

/** True once every plot that has a place on the page shows the latest settings in full. */
export const drawn = () =>
  !textsAreDrafts &&
  all(".plot").filter(isShown).map(plotAround)
    .every((name) => figures.has(name) && !stale.has(name) && !owed.has(name));

/** Whether anything on screen is a draft. */
const showsDraft = () => textsAreDrafts || inView(due()).some((name) => owed.get(name) === "draft");

/**
 * @param {import("./messages.js").Results} results
 * @param {boolean} catchesUp Whether they add to the results in place.
 */
export function takePlots(results, catchesUp) {
  for (const [name, [, figure]] of Object.entries(results.plots)) {
    figures.set(name, figure.data ? { data: figure.data, layout: figure.layout } : null);
    stale.add(name);
  }
  if (!catchesUp) {
    owed.clear();
    for (const name of results.leftOut) owed.set(name, "missing");
  }
  for (const name of results.worked) results.draft ? owed.set(name, "draft") : owed.delete(name);
  textsAreDrafts = results.draft && (textsAreDrafts || !catchesUp);
}

/** @param {string[]} [wanted] By default, the plots on screen. */
export const allPlotsBut = (wanted) =>
  all("[data-plot]").map(plotAround).filter((name) =>
    wanted ? !wanted.includes(name) : folded(name) || !onScreen.has(name)
  );

const resizing = new ResizeObserver((entries) => {
  for (const { target, contentRect: box } of entries) {
    sizes.set(plotAround(target), [Math.floor(box.width), Math.floor(box.height)]);
    stale.add(plotAround(target));
  }
  drawPlots();
});

const scrolling = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    onScreen[isIntersecting ? "add" : "delete"](plotAround(target));
  }
  drawPlots();
});

export function watchPlots() {
  for (const element of all(".plot")) {
    resizing.observe(element);
    scrolling.observe(element);
  }
}

export function dropPlots() {
  for (const element of all(".plot")) Plotly.purge(element);
  for (const store of [figures, stale, onScreen, sizes, owed]) store.clear();
  textsAreDrafts = false;
  resizing.disconnect();
  scrolling.disconnect();
}

export function restyle() {
  theme = undefined;
  for (const name of figures.keys()) stale.add(name);
  drawPlots();
}

/**
 * Always in full and dark on white, whatever the screen shows.
 * @param {string} name
 * @param {"svg" | "png"} format
 */
export async function saveImage(name, format) {
  if (owed.has(name) || !gateIsIdle()) {
    return refresh({ inFull: () => saveFigure(name, format) });
  }
  await saveFigure(name, format);
}

/**
 * @param {string} name
 * @param {"svg" | "png"} format
 */
async function saveFigure(name, format) {
  const figure = figures.get(name);
  if (!figure) return say("notice", "There is no plot to save.");
  const [width, height] = figure.layout.yaxis.scaleanchor ? [560, 560] : [720, 480];
  const size = { format, width, height, scale: format === "png" ? 3 : 1 };
  const address = await Plotly.toImage(themed(figure, PAPER, width, height), size);
  const content = address.slice(address.indexOf(",") + 1);
  const bytes = format === "svg"
    ? decodeURIComponent(content)
    : Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0));
  save(`clubgood-${name}.${format}`, new Blob([bytes]));
}

onClick("[data-sets] .plot", (element, { clientX, clientY }) => {
  const area = element.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (!area) return;
  const shares = [(clientX - area.left) / area.width, (area.bottom - clientY) / area.height];
  if (shares.some((share) => share < 0 || share > 1)) return;
  const { xaxis, yaxis } = /** @type {HTMLElement & Figure} */ (element).layout;
  const [x, y] = [xaxis.range, yaxis.range].map(([low, high], index) =>
    String(Number((low + shares[index] * (high - low)).toFixed(high - low < 0.5 ? 4 : 2)))
  );
  const { sets = "", unfolds = "" } = around(element, "[data-sets]")?.dataset ?? {};
  const [across, up] = sets.split(" ");
  setAttribute(find(unfolds), "open", "");
  change({ [across]: x, [up]: y });
});

document.addEventListener("toggle", drawPlots, true);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", restyle);
