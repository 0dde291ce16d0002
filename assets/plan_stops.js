// The forms that add a stop to the lecturer's own plan.
import { address, economyOnScreen, usual } from "./address.js";
import { all, byId, create, made } from "./dom.js";
import { ROOM } from "./plan.js";
import { declared, state, text } from "./settings.js";
import { currentSlide, namedSlides } from "./stage.js";

/** @typedef {import("./plan.js").Stop} Stop */
/** @typedef {{ fields: HTMLElement[], stop: () => Stop }} Form */

/** @param {string} words @param {HTMLElement} input */
export const labelled = (words, input) => made("label", "", words, input);

/** @param {string[][]} options Each a value and its words. */
export function menuOf(options, chosen = options[0]?.[0]) {
  const menu = create("select", {});
  for (const [value, textContent] of options) {
    menu.append(create("option", { value, textContent, selected: value === chosen }));
  }
  return menu;
}

/** @param {HTMLSelectElement} menu */
const wordsOf = (menu) => menu.selectedOptions[0]?.textContent ?? "";

/** @param {ParentNode} root */
const controlsIn = (root) =>
  all(".control:not([hidden])", root).map(({ dataset }) => dataset.key ?? "");

/** @returns {Form} */
function thisView() {
  const slides = new Map(namedSlides());
  const titles = [...slides].map((
    [name, slide],
  ) => [name, slide.querySelector("h2")?.textContent || name]);
  const plot = menuOf(titles, currentSlide());
  const keys = controlsIn(byId("dials")).filter((key) => document.getElementById(`${key}-slider`));
  const slider = menuOf([
    ...keys.map((key) => [key, byId(`${key}-label`).parentElement?.textContent ?? ""]),
    ["", "None"],
  ]);
  const heading = all("#page h1").find((each) => each.offsetParent)?.textContent ?? "";
  const [lesson, step] = ["lesson", "step"].map(text);
  return {
    fields: slides.size ? [labelled("Plot", plot), labelled("Slider on the slide", slider)] : [],
    stop() {
      if (lesson) return { title: heading, view: `learn?${new URLSearchParams({ lesson, step })}` };
      const changes = { ...usual(declared.lecturers), step, plot: plot.value };
      const view = `${state.page}?${address(state.page, changes).replace(/^[^?#]*./, "")}`;
      const beside = controlsIn(slides.get(plot.value) ?? byId("page"));
      return {
        title: wordsOf(plot) || heading,
        view,
        controls: [...beside, slider.value].filter(Boolean),
      };
    },
  };
}

/** @returns {Form} */
function game() {
  const format = menuOf(Object.entries(declared.games));
  return {
    fields: [labelled("Game, with the economy on your screen", format)],
    stop: () => ({
      title: wordsOf(format),
      round: { format: format.value, settings: economyOnScreen() },
    }),
  };
}

/** @returns {Form} */
function lessonsStep() {
  const steps = menuOf(
    declared.lessons.flatMap(([lesson, title, questions]) =>
      questions.map((
        question,
        n,
      ) => [`${lesson} ${n + 1}`, `${title}${title.endsWith("?") ? "" : ":"} ${question}`])
    ),
  );
  const how = menuOf([["vote", "A vote on the phones"], ["slide", "A slide, with no phones"]]);
  return {
    fields: [labelled("Step", steps), labelled("Shown as", how)],
    stop() {
      const [[lesson, step], title] = [steps.value.split(" "), wordsOf(steps)];
      return how.value === "vote"
        ? { title, round: { format: "vote", lesson, step: Number(step) } }
        : { title, view: `learn?lesson=${lesson}&step=${step}` };
    },
  };
}

/** @returns {Form} */
function poll() {
  const question = create("input", {});
  return {
    fields: [labelled("The most you would pay for", question)],
    stop: () => ({
      title: "What would you pay?",
      round: { format: "poll", question: question.value },
    }),
  };
}

/** @returns {Form} */
function ownQuestion() {
  const [question, choices] = [create("input", {}), create("textarea", { rows: 4 })];
  const answer = create("input", { inputMode: "numeric" });
  return {
    fields: [
      labelled("Question", question),
      labelled("Choices, one on each line", choices),
      labelled("Number of the right choice, if there is one", answer),
    ],
    stop() {
      const lines = choices.value.split("\n").filter((line) => line.trim());
      const right = answer.value.trim() ? { answer: Number(answer.value) || 0 } : {};
      const round = { format: "question", question: question.value, choices: lines, ...right };
      return { title: question.value.slice(0, 200), round };
    },
  };
}

/** @type {Record<string, () => Form>} */
export const FORMS = {
  "This view": thisView,
  "A game": game,
  "A lesson's step": lessonsStep,
  "A price poll": poll,
  "A question of my own": ownQuestion,
  "The QR code for joining": () => ({
    fields: [],
    stop: () => ({ title: "Scan the code.", view: ROOM }),
  }),
};

/** @param {Stop} stop What it is, in a few words. */
export function kindOf({ view = "", round }) {
  const [page, query] = view.split("?");
  if (!round) return page === ROOM ? "QR code" : `${declared.pages[page]} ${readable(query)}`;
  const kinds = {
    vote: "Vote",
    poll: `Poll: ${round.question}`,
    question: round.choices?.join(" / "),
  };
  const name = new Map(Object.entries(kinds)).get(round.format) ?? declared.games[round.format];
  return `${name ?? round.format} ${readable(round.settings)}`;
}

/** @param {string | undefined} query */
function readable(query) {
  const changed = [...new URLSearchParams(query)].filter(([key, typed]) =>
    typed !== declared.defaults[key]
  );
  return changed.length ? `(${changed.map((pair) => pair.join(" = ")).join(", ")})` : "";
}
