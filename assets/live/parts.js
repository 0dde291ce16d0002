// Small pieces of both pages. Text is only ever set as text.
import { create, made } from "../dom.js";

/**
 * @param {string[][]} rows
 * @param {string[]} [header] Without one, each row's first cell names it.
 */
export function table(rows, header) {
  /** @param {string} text @param {string} scope */
  const title = (text, scope) => create("th", { textContent: text, scope });
  const body = rows.map((cells) =>
    made(
      "tr",
      "",
      ...cells.map((text, n) => n || header ? made("td", "", text) : title(text, "row")),
    )
  );
  const head = header && made("tr", "", ...header.map((text) => title(text, "col")));
  return made("table", "", head && made("thead", "", head), made("tbody", "", ...body));
}

/**
 * The choices of a vote, each over a bar of its share.
 * @param {string[]} choices
 * @param {number[]} votes Empty before the close.
 * @param {number} [right] From 1.
 */
export function tally(choices, votes, right) {
  const total = votes.reduce((sum, count) => sum + count, 0);
  const items = choices.map((choice, n) => {
    const label = made("span", "", choice, n + 1 === right && " ✓");
    const count = n in votes && made("strong", "", String(votes[n]));
    const item = made("li", n + 1 === right ? "right" : "", label, count);
    item.style.setProperty("--share", `${total ? (100 * votes[n]) / total : 0}%`);
    return item;
  });
  return made("ul", "tally", ...items);
}

/** @param {number | null | undefined} seconds */
export function timeLeft(seconds) {
  if (typeof seconds !== "number") return "";
  const whole = Math.max(Math.ceil(seconds), 0);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")} left`;
}

/**
 * Redrawing what has not changed would move the focus, and make a screen reader start again.
 * @param {HTMLElement} place
 * @param {unknown} subject
 * @param {() => (Node | false | undefined)[]} parts
 */
export function redraw(place, subject, parts) {
  const key = JSON.stringify(subject);
  if (drawn.get(place) === key) return;
  drawn.set(place, key);
  place.replaceChildren(...parts().flatMap((part) => part ? [part] : []));
}

/** @type {WeakMap<HTMLElement, string>} */
const drawn = new WeakMap();
