// Under a moving hand, a plot's marks are drawn in a plain SVG layer over Plotly's axes.
//
// Plotly takes 10 to 20 ms for a plot, which is more than a frame has for all four. The layer
// takes a twentieth of that. Plotly still draws whenever an axis or the legend changes, and at rest.

import { categoriesOf, CLIPPED, LINE_HEIGHT, shapesOf, STRIPED } from "./marks.js";

/** @type {Record<string, Record<string, string>>} */
const TAG_STYLES = { "<b>": { "font-weight": "bold" }, "<i>": { "font-style": "italic" } };
/** @type {Record<string, string>} */
const ENTITIES = { "&amp;": "&", "&lt;": "<", "&gt;": ">" };

/**
 * @typedef {object} Backdrop What Plotly last drew of a plot.
 * @property {string} frame
 * @property {number[]} area The plotting area's x, y, width and height.
 * @property {SVGElement} [group] The layer's shapes, while it is shown.
 * @property {import("./marks.js").Shape[]} shapes
 */

/** @type {WeakMap<Element, Backdrop>} */
const backdrops = new WeakMap();

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) element.setAttribute(name, String(attributes[name]));
  element.append(...children);
  return element;
}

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
 * One tspan for each line. Only bold, italics and a colour are understood; all else stays text.
 * @param {string} markup
 */
function linesOfText(markup) {
  /** @type {Record<string, string>} */
  let style = {};
  return markup.split("<br>").map((line, index) => {
    const parts = line.split(/(<.*?>)/).flatMap((part, place) => {
      const words = part.replace(/&\w+;/g, (entity) => ENTITIES[entity] ?? entity);
      if (place % 2 === 0) return part ? [svg("tspan", style, words)] : [];
      const colour = /color:(#\w+)/.exec(part);
      style = TAG_STYLES[part] ?? (colour ? { fill: colour[1] } : {});
      return [];
    });
    return svg("tspan", { x: 0, y: `${LINE_HEIGHT * index}em` }, ...parts);
  });
}

/**
 * @param {HTMLElement} element
 * @param {Figure} figure
 * @param {number[]} area
 */
function newLayer(element, { layout: { font, ...layout } }, [x, y, width, height]) {
  const clip = svg("clipPath", { id: `${element.id}-${CLIPPED}` }, svg("rect", { width, height }));
  const group = svg("g", { transform: `translate(${x},${y})`, "stroke-miterlimit": 2 });
  const size = { width: layout.width ?? 0, height: layout.height ?? 0 };
  const type = {
    fill: font?.color ?? "",
    "font-size": font?.size ?? 12,
    "font-family": font?.family ?? "",
  };
  element.append(svg("svg", { class: "layer", ...size, ...type }, svg("defs", {}, clip), group));
  element.classList.add("moving");
  return group;
}

/**
 * Diagonal stripes, made when a plot first needs them.
 * @param {HTMLElement} element
 * @param {Figure} figure
 */
function addStripes(element, { data }) {
  const given = data.find(({ fillpattern }) => fillpattern)?.fillpattern;
  if (!given || element.querySelector(".layer pattern")) return;
  const [side, id] = [given.size * Math.SQRT2, `${element.id}-${STRIPED}`];
  const d = [0, 1, 2].map((shift) => `M${(shift - 2) * side},${2 * side}l${3 * side},${-3 * side}`)
    .join("");
  const stripes = svg("path", {
    d,
    stroke: given.fgcolor,
    "stroke-width": given.solidity * given.size,
  });
  const [size, units] = [{ width: side, height: side }, { patternUnits: "userSpaceOnUse" }];
  const ground = svg("rect", { ...size, fill: given.bgcolor });
  element.querySelector(".layer defs")?.append(
    svg("pattern", { id, ...size, ...units }, ground, stripes),
  );
}

/**
 * Changes only what differs from the shape that was in this place before.
 * @param {Element} node
 * @param {import("./marks.js").Shape} shape
 * @param {import("./marks.js").Shape | undefined} before
 * @param {string} id The plot's.
 */
function update(node, { attributes, markup }, before, id) {
  for (const name in before?.attributes) if (!(name in attributes)) node.removeAttribute(name);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === before?.attributes[name]) continue;
    const refers = value === CLIPPED || value === STRIPED;
    node.setAttribute(name, refers ? `url(#${id}-${value})` : String(value));
  }
  if (markup && markup !== before?.markup) node.replaceChildren(...linesOfText(markup));
}

/**
 * Returns false, and draws nothing, if Plotly's axes and legend do not suit this figure.
 * @param {HTMLElement} element
 * @param {Figure} figure A themed one.
 */
export function drawInLayer(element, figure) {
  const backdrop = backdrops.get(element);
  if (backdrop?.frame !== frameOf(figure)) return false;
  if (!backdrop.group) {
    const area = element.querySelector(".nsewdrag");
    backdrop.area = ["x", "y", "width", "height"].map((name) => Number(area?.getAttribute(name)));
    backdrop.group = newLayer(element, figure, backdrop.area);
  }
  addStripes(element, figure);
  const { group, area: [, , width, height], shapes: earlier } = backdrop;
  backdrop.shapes = shapesOf(figure, width, height);
  backdrop.shapes.forEach((shape, index) => {
    const before = earlier[index]?.tag === shape.tag ? earlier[index] : undefined;
    if (!group.children[index]) group.append(svg(shape.tag, {}));
    else if (!before) group.children[index].replaceWith(svg(shape.tag, {}));
    update(group.children[index], shape, before, element.id);
  });
  while (group.children.length > backdrop.shapes.length) group.lastChild?.remove();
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
  if (figure) backdrops.set(element, { frame: frameOf(figure), area: [], shapes: [] });
  else backdrops.delete(element);
}
