// Draws the server's figures: those on screen at once, the rest and any refinement when idle.
import { holdAxis } from "./axes.js";
import { all, around, byId, find, isShown, reveal, say } from "./dom.js";
import { hasGivenUp, refresh } from "./gate.js";
import { isHolding, movedByHand, onLetGo } from "./hand.js";
import { drawInLayer, dropLayer } from "./layer.js";
import { pageTheme, PAPER_COLOURS, themed } from "./theme.js";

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
/** @type {Set<string>} Plots drawn on the move, in the layer or with a held axis. */
const unsettled = new Set();
let textsAreDrafts = false;
let printing = false;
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

const isSweeping = () => Boolean(document.querySelector(".sweep[aria-pressed=true]"));

/** @param {string[]} names */
const inView = (names) => names.filter((name) => onScreen.has(name));

/** @param {HTMLElement} element */
function erase(element) {
  dropLayer(element);
  Plotly.purge(element);
}

/**
 * @param {string} name
 * @param {boolean} resting Then Plotly draws it, and a held axis may adapt to its curve.
 */
function draw(name, resting = !isHolding()) {
  const [width, height] = sizes.get(name) ?? [];
  if (!width || !figures.has(name)) return;
  stale.delete(name);
  unsettled.delete(name);
  const [element, figure] = [byId(`${name}-plot`), figures.get(name)];
  if (!("data" in element)) element.replaceChildren();
  if (!figure) return erase(element);
  try {
    theme ??= printing ? { ...pageTheme(), ...PAPER_COLOURS } : pageTheme();
    const dressed = themed(figure, theme, width, height);
    const before = /** @type {Partial<Figure>} */ (element).layout;
    const shown = movedByHand() && !printing ? before : undefined;
    const freedom = { mayGrow: resting || isSweeping(), mayShrink: resting };
    const held = [holdAxis(dressed, "x", shown, freedom), holdAxis(dressed, "y", shown, freedom)];
    if (!resting && held.includes(true)) unsettled.add(name);
    if (!resting && drawInLayer(element, dressed)) return void unsettled.add(name);
    // Plotly keeps the room of a legend below the plot, and pushes the axis title out of it.
    const hadLegendBelow = before?.showlegend && before.legend?.yref === "container";
    if (hadLegendBelow && before.margin?.b !== dressed.layout.margin?.b) erase(element);
    dropLayer(element, dressed);
    Plotly.react(element, dressed.data, dressed.layout, CONFIG);
  } catch (error) {
    erase(element);
    element.textContent = "This plot could not be drawn.";
    reportError(error);
  }
}

export function drawPlots() {
  for (const name of [...stale]) if (onScreen.has(name)) draw(name);
  reveal(byId("draft"), showsDraft());
  say("draft", hasGivenUp() ? "Draft; refining has stopped" : "Draft; refining…");
  clearTimeout(idle);
  const missing = inView(due()).filter((name) => owed.get(name) === "missing");
  if (missing.length) refresh({ plots: missing });
  idle = setTimeout(atRest, IDLE);
}

function atRest() {
  for (const name of new Set([...stale, ...unsettled])) draw(name, true);
  const first = inView(due());
  if (!first.length && !textsAreDrafts && !due().length) return;
  refresh({ plots: first.length || textsAreDrafts ? first : due(), refines: true });
  // The gate or the server may have put it off.
  idle = setTimeout(atRest, IDLE);
}

/** True once every plot that has a place on the page shows the latest settings in full. */
export const drawn = () =>
  !textsAreDrafts && !unsettled.size &&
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
  // On the projector, type grows with the window.
  theme = undefined;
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
  for (const element of all(".plot")) erase(element);
  for (const store of [figures, stale, onScreen, sizes, owed, unsettled]) store.clear();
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
 * Plots cannot be measured while a page prints, so they keep their shape and are scaled.
 * @param {boolean} begins
 */
function setPrinting(begins) {
  [printing, theme] = [begins, undefined];
  if (!begins) watchPlots();
  else resizing.disconnect();
  for (const name of figures.keys()) draw(name, true);
  for (const picture of all(".plot .main-svg")) {
    const [width, height] = ["width", "height"].map((side) => picture.getAttribute(side));
    if (begins) picture.setAttribute("viewBox", `0 0 ${width} ${height}`);
    else picture.removeAttribute("viewBox");
  }
}

addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", restyle);
document.addEventListener("toggle", drawPlots, true);
onLetGo(() => [...unsettled].forEach((name) => draw(name)));
