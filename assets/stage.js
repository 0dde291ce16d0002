// Projector mode and the embed view, which show one plot at a time.
import { all, around, onClick, say } from "./dom.js";
import { restyle } from "./plots.js";
import { change, state, text } from "./settings.js";

/** @type {Record<string, number>} */
const TURNS = { ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1 };

const projecting = () => text("projector") === "1";
const slides = () =>
  all("[data-plot]:not(.unstaged), [data-slide]").filter((slide) => !around(slide, "[hidden]"));
/** @param {HTMLElement | undefined} slide */
const nameOf = (slide) => slide?.dataset.plot ?? slide?.dataset.slide ?? "";
const current = () => slides().find((slide) => nameOf(slide) === text("plot")) ?? slides()[0];

export const currentSlide = () => nameOf(current());

export function arrange() {
  const { classList } = document.body;
  const restyled = classList.contains("projector") !== projecting();
  classList.toggle("projector", projecting());
  classList.toggle("embedded", state.embedded);
  for (const element of all(".offstage, .onstage")) element.classList.remove("offstage", "onstage");
  const slide = projecting() || state.embedded ? current() : undefined;
  classList.toggle("staged", Boolean(slide));
  for (let part = slide; part?.parentElement && part.id !== "page"; part = part.parentElement) {
    part.classList.add("onstage");
    if (part instanceof HTMLDetailsElement) part.open = true;
    for (const other of part.parentElement.children) {
      const stays = other.matches(`.headline, [data-with~="${nameOf(slide)}"]`);
      if (other !== part && !stays) other.classList.add("offstage");
    }
  }
  say("slide", slide ? `${slides().indexOf(slide) + 1} of ${slides().length}` : "");
  if (restyled) restyle();
}

/**
 * A page without slides may have steps of its own.
 * @param {number} by
 */
function turn(by) {
  const next = slides().at((slides().indexOf(current()) + by) % slides().length);
  if (next) change({ plot: nameOf(next) });
  else all(`[data-step="${by}"]`)[0]?.click();
}

onClick("[data-turn]", (button) => turn(Number(button.dataset.turn)));

document.addEventListener("keydown", ({ key, target, altKey, metaKey }) => {
  if (!projecting() || all("dialog[open]").length || altKey || metaKey) return;
  if (key === "Escape") change({ projector: "0", plot: "" });
  // The keys belong to a slider or box while it has the focus.
  if (TURNS[key] && !around(target, "input, select, textarea")) turn(TURNS[key]);
});
