// A download from the server. An image is drawn here, dark on white, with its title and settings.
import { byId, save } from "./dom.js";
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

/** @param {import("./messages.js").File} file */
export async function saveFile([name, content, figure]) {
  const [, plot, format] = name.split(/[-.]/);
  if (!figure) return save(name, new Blob([content], { type: "text/plain" }));
  const title = `${byId(`${plot}-title`).textContent}`.replace(/[^.?!]$/, "$&.");
  save(name, await imageOf(figure, `${title} ${content}`, format));
}

/**
 * @param {Figure} figure
 * @param {string} words
 * @param {string} format
 */
export async function imageOf(figure, words, format) {
  const [width, plotHeight] = figure.layout.yaxis.scaleanchor ? [560, 560] : [720, 480];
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
  return new Blob([bytes]);
}
