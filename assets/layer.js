// Under a moving hand, a plot's marks are drawn on a canvas that lies over Plotly's axes.
//
// Plotly takes more time for one plot than a frame has for all four. It still draws whenever an
// axis or the legend changes, and at rest. A canvas, unlike SVG, costs no style or layout work.

import { create } from "./dom.js";
import { categoriesOf, drawMarks } from "./marks.js";

/**
 * @typedef {object} Backdrop What Plotly last drew of a plot.
 * @property {string} frame
 * @property {ReturnType<typeof newLayer>} [layer] While it is shown.
 */

/** @type {WeakMap<Element, Backdrop>} */
const backdrops = new WeakMap();

/**
 * All that only Plotly draws. An axis with named ticks looks the same while they keep their places.
 * @param {Figure} figure
 */
function frameOf({ data, layout }) {
  /** @param {Axis} axis */
  const look = (axis) => {
    const { range: [low, high], tickvals = [], ticktext, type } = axis;
    if (type === "category") return [axis, categoriesOf(data, "y")];
    const places = [0, ...tickvals].map((tick) => ((Number(tick) - low) / (high - low)).toFixed(3));
    return ticktext ? { ...axis, range: null, tickvals: places } : axis;
  };
  const legend = data.filter(({ showlegend }) => showlegend)
    .map(({ name, mode, line, marker, x }) => [name, mode, line, marker, !x?.length]);
  return JSON.stringify([
    { ...layout, xaxis: look(layout.xaxis), yaxis: look(layout.yaxis) },
    legend,
  ]);
}

/**
 * @param {HTMLElement} element
 * @param {Figure} figure
 */
function newLayer(element, { layout: { width = 0, height = 0 } }) {
  const size = { width: width * devicePixelRatio, height: height * devicePixelRatio };
  const canvas = element.appendChild(create("canvas", { className: "layer", ...size }));
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  element.classList.add("moving");
  const plottingArea = element.querySelector(".nsewdrag");
  const area = ["x", "y", "width", "height"].map((name) =>
    Number(plottingArea?.getAttribute(name))
  );
  return { pen: /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), area };
}

/**
 * Returns false, and draws nothing, if Plotly's axes and legend do not suit this figure.
 * @param {HTMLElement} element
 * @param {Figure} figure A themed one.
 */
export function drawInLayer(element, figure) {
  const backdrop = backdrops.get(element);
  if (backdrop?.frame !== frameOf(figure)) return false;
  const { pen, area: [x, y, width, height] } = backdrop.layer ??= newLayer(element, figure);
  pen.resetTransform();
  pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(x, y);
  drawMarks(pen, figure, width, height);
  return true;
}

/**
 * Call this before Plotly draws, since it changes the figure that it is given.
 * @param {HTMLElement} element
 * @param {Figure} [figure] The one that it will draw, if any.
 */
export function dropLayer(element, figure) {
  element.querySelector(".layer")?.remove();
  element.classList.remove("moving");
  if (figure) backdrops.set(element, { frame: frameOf(figure) });
  else backdrops.delete(element);
}
