// Draws one slide of a round on the projector.
import { all, byId, create, made, save } from "../dom.js";
import { imageOf } from "../saving.js";
import { pageTheme, themed } from "../theme.js";
import { redraw, table, tally } from "./parts.js";
import { currentSlides, session } from "./session.js";

const CONFIG = { staticPlot: true };

/** @type {WeakMap<Element, Figure>} */
const figures = new WeakMap();

/** @param {HTMLElement} place */
function draw(place) {
  const [figure, { clientWidth: width, clientHeight: height }] = [figures.get(place), place];
  if (!figure || !width || !height) return;
  const { data, layout } = themed(figure, pageTheme(), width, height);
  Plotly.react(place, data, layout, CONFIG);
}

const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) draw(/** @type {HTMLElement} */ (target));
});

/**
 * @param {Figure} figure
 * @param {string} description
 */
function placeFor(figure, description) {
  const place = made("div", "plot");
  place.setAttribute("role", "img");
  place.setAttribute("aria-label", description);
  figures.set(place, figure);
  resizing.observe(place);
  return place;
}

/**
 * @param {import("./messages.js").Slide} slide
 * @param {string} [qr]
 */
function partsOf(slide, qr) {
  resizing.disconnect();
  for (const place of all(".plot")) Plotly.purge(place);
  const { lead, text = [], question, choices, votes = [], verdict, caption = "" } = slide;
  const words = [
    ...(lead ? [made("p", "lead", lead)] : []),
    ...text.map((paragraph) => made("p", "", paragraph)),
    ...(question ? [made("p", "question", question)] : []),
    ...(choices ? [tally(choices, votes, slide.right)] : []),
    ...(verdict ? [made("p", "remark", verdict)] : []),
  ];
  const [header, ...rows] = slide.table ?? [];
  const plots = slide.figures?.map((figure) => placeFor(figure, caption)) ?? [];
  const shown = made("div", "plots", ...plots, header && table(rows, header));
  return [
    words.length > 0 && made("div", "words", ...words),
    plots.length > 0 && made("figure", "", shown, made("figcaption", "", caption)),
    Boolean(slide.invites && qr) && create("img", { src: qr, alt: "QR code for joining" }),
  ];
}

/**
 * @param {import("./messages.js").Slide} slide
 * @param {string} [qr]
 */
export function showSlide(slide, qr) {
  byId("slide").dataset.name = slide.name;
  redraw(byId("slide"), [slide, slide.invites && qr], () => partsOf(slide, qr));
}

/**
 * Each figure of the slide on the screen, with its words and its round's economy above it.
 * @param {string} format
 */
export async function saveSlide(format) {
  const { name, saved, figures = [], question, verdict, caption } = currentSlides()[session.slide];
  const economy = name === "comparison" ? "" : session.shown.get(session.round)?.economy;
  const about = saved ? [question, verdict] : [caption, economy && `Economy: ${economy}.`];
  const words = [`${byId("title").textContent}.`.replace(/[.?!]\.$/, (end) => end[0]), ...about];
  for (const [index, figure] of (saved ? [saved] : figures).entries()) {
    const file = `clubgood-round-${session.round}-${name}${index ? `-${index + 1}` : ""}.${format}`;
    save(file, await imageOf(figure, words.filter(Boolean).join(" "), format));
  }
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => all(".plot").map(draw));
