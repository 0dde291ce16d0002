// A figure as a file: in full, dark on white, with its title and its settings.
import { byId, save, say } from "./dom.js";
import { idle, refresh } from "./gate.js";
import { figureOf, isOwed } from "./plots.js";
import { PAPER, themed } from "./theme.js";

const NOTE_TYPE = 11;
const NOTE_LINE = 15;

/**
 * Plain words as lines of Plotly's markup.
 * @param {string} words
 * @param {number} most Characters in a line.
 */
const lines = (words, most) =>
  (words.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "gu")) ?? [])
    .map((line) => line.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("$", "&#36;"));

/**
 * @param {string} name
 * @param {"svg" | "png"} format
 */
export async function saveImage(name, format) {
  if (isOwed(name) || !idle()) return refresh({ inFull: () => saveFigure(name, format) });
  await saveFigure(name, format);
}

/**
 * @param {string} name
 * @param {"svg" | "png"} format
 */
async function saveFigure(name, format) {
  const figure = figureOf(name);
  if (!figure) return say("notice", "There is no plot to save.");
  const [width, plotHeight] = figure.layout.yaxis.scaleanchor ? [560, 560] : [720, 480];
  const words = `${byId(`${name}-title`).textContent}. ${byId("settings").textContent}`;
  const note = lines(words, Math.floor(width / (0.56 * NOTE_TYPE)));
  const room = NOTE_LINE * note.length + 14;
  const { data, layout } = themed(figure, PAPER, width, plotHeight);
  const height = plotHeight + room;
  const title = {
    text: note.join("<br>"),
    font: { size: NOTE_TYPE, color: PAPER.quiet },
    x: 12 / width,
    y: 1 - 18 / height,
    xanchor: "left",
    yanchor: "top",
  };
  // A legend above the plot needs a row of its own below the note.
  const legend = layout.showlegend ? 24 : 0;
  const margin = { ...layout.margin, t: (layout.margin?.t ?? 0) + room + legend };
  const dressed = { data, layout: { ...layout, title, margin, height: height + legend } };
  const size = { format, width, height: height + legend, scale: format === "png" ? 3 : 1 };
  const address = await Plotly.toImage(dressed, size);
  const content = address.slice(address.indexOf(",") + 1);
  const bytes = format === "svg"
    ? decodeURIComponent(content)
    : Uint8Array.from(atob(content), (byte) => byte.charCodeAt(0));
  save(`clubgood-${name}.${format}`, new Blob([bytes]));
}
