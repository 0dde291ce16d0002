// Outside the plan, the lecturer chooses each round.
// She is offered the last game again if the economy has changed, and otherwise one not yet played.
import { byId, create, reveal, say } from "../dom.js";
import { declared } from "./api.js";
import { redraw } from "./parts.js";

const menu = /** @type {HTMLSelectElement} */ (byId("choice"));
const question = /** @type {HTMLInputElement} */ (byId("question"));

/** @returns {import("./messages.js").Asked} */
export function chosenRound() {
  const asked = JSON.parse(menu.value);
  return asked.format === "poll" ? { ...asked, question: question.value } : asked;
}

/** @param {string} text @param {import("./messages.js").Asked} asked */
const option = (text, asked, more = {}) =>
  create("option", { textContent: text, value: JSON.stringify(asked), ...more });

/** @param {string} label @param {HTMLElement[]} options */
function group(label, options) {
  const element = create("optgroup", { label });
  element.append(...options);
  return element;
}

const showWording = () => reveal(byId("wording"), chosenRound().format === "poll");

/** @param {import("./messages.js").Room} room */
export function showChooser({ formats, rounds, economy, played }) {
  say("economy", `Next game: ${economy}.`);
  redraw(menu, [rounds.length, played, economy], () => {
    const last = rounds.filter(({ kind, rehearsal }) => kind === "game" && !rehearsal).at(-1);
    const possible = formats.filter(({ obstacle }) => !obstacle).map(({ format }) => format);
    const offered = possible.find((format) => !played.length && format === last?.asked.format) ??
      possible.find((format) => !played.includes(format)) ?? possible[0];
    const games = formats.map(({ format, title, obstacle }) =>
      option(obstacle ? `${title} (not in this economy)` : title, { format }, {
        disabled: Boolean(obstacle),
        title: obstacle,
        selected: format === offered,
      })
    );
    const votes = declared.lessons.map(([lesson, title, questions]) =>
      group(
        `Vote: ${title}`,
        questions.map((text, n) => option(text, { format: "vote", lesson, step: n + 1 })),
      )
    );
    return [
      group("Game", games),
      group("Poll", [option("Price poll", { format: "poll" })]),
      ...votes,
    ];
  });
  showWording();
}

menu.onchange = showWording;
