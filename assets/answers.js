// The list of answers, in which any can be left out or put back.
import { corrected } from "./choices.js";
import { byId, create } from "./dom.js";
import { button } from "./review.js";
import { bytesOf } from "./store.js";

const AT_ONCE = 30;

/** @typedef {{ line: number, cells: string[], counts: boolean }} Entry */

let sought = "";
let most = AT_ONCE;
/** @type {import("./store.js").Source | undefined} */
let listed;

/**
 * Those left out, then the others from the highest down.
 * @param {import("./store.js").Reading} reading
 * @returns {Entry[]}
 */
function entriesOf({ values, lines, names, readAs, leftOut }) {
  const amounts = new Float64Array(bytesOf(values).buffer);
  const places = new Uint32Array(bytesOf(lines).buffer);
  const people = new TextDecoder().decode(bytesOf(names)).split("\n");
  const counted = [...amounts.keys()].filter((i) => places[i] !== places[i - 1])
    .sort((a, b) => amounts[b] - amounts[a]).map((i) => {
      const line = places[i];
      const [written, meaning] = readAs[line] ?? [String(amounts[i]), ""];
      const name = people[i] && people[i] !== `line ${line}` ? `${people[i]}: ` : "";
      return { line, cells: [name + written, meaning], counts: true };
    });
  return [...leftOut.map(([line, ...cells]) => ({ line, cells, counts: false })), ...counted];
}

/**
 * @param {import("./store.js").Upload} upload
 * @param {import("./review.js").Correct} correct
 */
function list({ reading }, correct) {
  if (!reading.lines) return [];
  const [entries, table] = [entriesOf(reading), create("table", {})];
  const search = create("input", { type: "search", value: sought });
  const label = create("label", { textContent: "Find a line, a name or an answer " });
  const more = button("Show more", () => fill(most += 10 * AT_ONCE));
  label.append(search);

  /** @param {Entry} entry */
  function row({ line, cells, counts }) {
    const [words, key, other] = counts
      ? ["Leave out", "leave_out", "keep"]
      : ["Put back", "keep", "leave_out"];
    const toggle = button(words, () =>
      correct((draft) => {
        // Undoing one's own correction returns the row to how it was read.
        const undoes = draft.choices[other]?.includes(line);
        return corrected(draft, undoes ? {} : { [key]: [line] }, { [other]: [line] });
      }));
    toggle.setAttribute("aria-label", `${words} line ${line}`);
    toggle.dataset.line = String(line);
    const made = create("tr", { className: counts ? "" : "out" });
    for (const part of [`Line ${line}`, ...cells, toggle]) made.insertCell().append(part);
    return made;
  }

  /** @param {number} count */
  function fill(count) {
    const wanted = sought.trim().toLowerCase();
    const found = entries.filter(({ line, cells }) =>
      !wanted || String(line) === wanted || cells[0].toLowerCase().includes(wanted)
    );
    table.replaceChildren(...found.slice(0, count).map(row));
    more.hidden = found.length <= count;
  }

  search.oninput = () => {
    sought = search.value;
    fill(most = AT_ONCE);
  };
  fill(most);
  return [label, table, more];
}

/**
 * The list is made only while it is open, because it may be long.
 * @param {import("./store.js").Upload | null} upload
 * @param {import("./review.js").Correct} correct
 */
export function showAnswers(upload, correct) {
  const [details, place] = [byId("answer-list"), byId("answers")];
  if (upload?.source !== listed) [listed, sought, most] = [upload?.source, "", AT_ONCE];
  const draw = () => {
    const line = Number(document.activeElement?.getAttribute("data-line"));
    place.replaceChildren(...(upload && details.hasAttribute("open") ? list(upload, correct) : []));
    const again = place.querySelector(`[data-line="${line}"]`);
    if (again instanceof HTMLElement) again.focus({ preventScroll: true });
  };
  details.ontoggle = draw;
  draw();
}
