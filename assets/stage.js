// Projector mode, slides and the embed view, which show one plot at a time.
import { all, around, byId, reveal, say } from "./dom.js";
import { restyle } from "./plots.js";
import { state, text } from "./settings.js";

export const projecting = () => text("projector") === "1";

/** Whether the page is a slide of a lesson or of the plan. */
export const guided = () => Boolean(state.moves.leave);

/** @param {HTMLElement | undefined} slide */
const nameOf = (slide) => slide?.dataset.plot ?? slide?.dataset.slide ?? "";
/**
 * One that a page leaves out only to be calmer is still shown to whoever asks for it by name.
 * @param {HTMLElement} slide
 */
const isOffered = (slide) =>
  nameOf(slide) === text("plot")
    ? !around(slide, "[hidden]:not(.spare)")
    : !around(slide, "[hidden], body:not(.with-maths) .maths");
const slides = () => all("[data-plot]:not(.unstaged), [data-slide]").filter(isOffered);
const current = () => slides().find((slide) => nameOf(slide) === text("plot")) ?? slides()[0];

/** @returns {[name: string, slide: HTMLElement][]} */
export const namedSlides = () => slides().map((slide) => [nameOf(slide), slide]);

export const currentSlide = () => nameOf(current());

/** @param {number} by */
export const neighbour = (by) =>
  nameOf(slides().at((slides().indexOf(current()) + by) % slides().length));

export function arrange() {
  const { classList } = document.body;
  const restyled = classList.contains("projector") !== projecting() ||
    classList.contains("guided") !== guided();
  classList.toggle("projector", projecting());
  classList.toggle("guided", guided());
  classList.toggle("with-maths", text("maths") === "1");
  classList.toggle("embedded", state.embedded);
  for (const element of all(".offstage, .onstage")) element.classList.remove("offstage", "onstage");
  const slide = projecting() || guided() || state.embedded ? current() : undefined;
  classList.toggle("staged", Boolean(slide));
  for (let part = slide; part?.parentElement && part.id !== "page"; part = part.parentElement) {
    part.classList.add("onstage");
    if (part instanceof HTMLDetailsElement) part.open = true;
    for (const other of part.parentElement.children) {
      const stays = other.matches(`.headline, .intro, [data-with~="${nameOf(slide)}"]`);
      if (other !== part && !stays) other.classList.add("offstage");
    }
  }
  // A slide has no summary to unfold its controls with.
  if (guided()) {
    for (const group of all("#dials > details:not([hidden])")) group.setAttribute("open", "");
  }
  const { previous, next, leave } = state.moves;
  say("slide", slide && !guided() ? `${slides().indexOf(slide) + 1} of ${slides().length}` : "");
  say("previous", previous?.[0] ?? "← Back");
  say("next", next?.[0] ?? "Next →");
  say("leave", leave?.[0] ?? "");
  reveal(byId("previous"), previous || !guided());
  if (restyled) restyle();
}
