// Shows how a file was read, and offers the ways to read it otherwise.
import { all, byId, create, isShown, onClick, reveal, say } from "./dom.js";

/** @typedef {import("./store.js").Choices} Choices */
/** @typedef {(choices: Choices) => unknown} Reread */
/**
 * @typedef {{ error?: string, prompt?: string, option?: string, choices?: string[],
 *   labels?: string[], examples?: string[][], sheets?: string[], codes?: string[] }} Refusal
 */

/** @type {Record<string, string>} */
const MARKS = { ".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5" };
const CORRECTIONS = ["codes", "per_person", "leave_out", "keep", "counts"];

/**
 * Lines and codes add up, and a line that is put back is no longer left out.
 * @param {Choices} choices
 * @param {Choices} more
 * @returns {Choices}
 */
export function withMore(choices, more) {
  const { leave_out: out = [], keep: back = [] } = more;
  /** @type {(before: number[] | undefined, added: number[], removed: number[]) => number[]} */
  const lines = (before, added, removed) =>
    [...new Set([...before ?? [], ...added])].filter((line) => !removed.includes(line));
  return {
    ...choices,
    ...more,
    codes: { ...choices.codes, ...more.codes },
    leave_out: lines(choices.leave_out, out, back),
    // A row that was only left out returns as it was.
    keep: lines(choices.keep, back.filter((line) => !choices.leave_out?.includes(line)), out),
  };
}

/**
 * @param {string} textContent
 * @param {() => unknown} onclick
 */
export const button = (textContent, onclick) => create("button", { textContent, onclick });

/**
 * @param {string} label
 * @param {string[][]} options Each a value and its name.
 * @param {string} chosen
 * @param {(value: string) => unknown} choose
 */
function menu(label, options, chosen, choose) {
  const select = create("select", {});
  select.onchange = () => choose(select.value);
  select.setAttribute("aria-label", label);
  select.append(
    ...options.map(([value, name]) => new Option(name, value, false, value === chosen)),
  );
  return options.length ? [select] : [];
}

/**
 * A box for the amount that each answer stands for.
 * @param {string[]} codes
 * @param {Choices} choices
 * @param {Reread} reread
 */
function codeForm(codes, choices, reread) {
  const boxes = codes.map(() => create("input", { type: "text", autocomplete: "off" }));
  const form = create("form", { className: "codes" });
  codes.forEach((code, i) => {
    const label = create("label", {});
    label.append(create("span", { textContent: `“${code}” stands for` }), boxes[i]);
    form.append(label);
  });
  const hint = "An amount such as 4.50, or a bracket such as 5-10. An empty box does not count.";
  form.append(create("p", { textContent: hint, className: "note" }));
  form.append(create("button", { textContent: "Use these amounts" }));
  form.onsubmit = (event) => {
    event.preventDefault();
    // Without a meaning, a number would go on counting as an amount.
    const typed = codes.map((code, i) => [code, boxes[i].value.trim() || null])
      .filter(([code, meaning]) => meaning || /^\d+$/.test(code ?? ""));
    if (typed.some(([, meaning]) => meaning)) {
      reread(withMore(choices, { codes: Object.fromEntries(typed) }));
    } else boxes[0].focus();
  };
  const details = create("details", {});
  details.append(create("summary", { textContent: "Type the amount of each" }), form);
  return codes.length ? [details] : [];
}

/**
 * @param {Refusal} refusal
 * @param {Choices} choices
 * @param {Reread} reread
 */
export function waysOut(refusal, choices, reread) {
  const { option = "", labels = [], examples = [], sheets = [], codes = [] } = refusal;
  const offered = (refusal.choices ?? []).map((choice, i) => {
    const label = option === "decimal" ? MARKS[choice] : labels[i] ?? choice;
    const one = button(label, () => reread({ ...choices, [option]: choice }));
    one.classList.toggle("primary", i === 0 && option === "column");
    if (examples[i]?.length) one.append(create("small", { textContent: examples[i].join(" · ") }));
    return one;
  });
  const others = sheets.length > 1 ? sheets : [];
  return [
    ...offered,
    ...others.map((sheet) => button(`Sheet: ${sheet}`, () => reread({ sheet }))),
    ...codeForm(codes, choices, reread),
  ];
}

/**
 * @param {import("./store.js").Caution} caution
 * @param {Choices} choices
 * @param {Reread} reread
 */
function cautionItem({ text, remedies, codes, routine }, choices, reread) {
  const item = create("li", { textContent: `${text} `, className: routine ? "" : "fails" });
  item.append(
    ...remedies.map(([label, more]) => button(label, () => reread(withMore(choices, more)))),
    ...codeForm(codes, choices, reread),
  );
  return item;
}

/**
 * @param {import("./store.js").Upload} upload
 * @param {Reread} reread
 */
function menus({ reading, choices }, reread) {
  const sheets = reading.sheets.length > 1 ? reading.sheets : [];
  const { sheet, column, decimal, answer } = choices;
  const corrected = Object.entries(choices).some(([name, given]) =>
    CORRECTIONS.includes(name) && Object.keys(given ?? {}).length
  );
  const undo = button("Undo my corrections", () => reread({ sheet, column, decimal, answer }));
  return [
    ...menu(
      "Sheet",
      sheets.map((name) => [name, `Sheet: ${name}`]),
      reading.sheet,
      (sheet) => reread({ sheet }),
    ),
    ...menu(
      "Column",
      reading.columnMenu,
      reading.column,
      (column) => reread({ sheet: reading.sheet || undefined, column }),
    ),
    ...menu(
      "Answers to offers",
      reading.answerMenu,
      reading.answer,
      (answer) => reread({ ...choices, answer }),
    ),
    ...menu(
      "Number format",
      Object.entries(MARKS),
      reading.decimal,
      (decimal) => reread({ ...choices, decimal }),
    ),
    ...(corrected ? [undo] : []),
  ];
}

/** @type {import("./store.js").Upload | null} */
let shown = null;

/**
 * @param {import("./store.js").Upload | null} upload
 * @param {Reread} reread
 */
export function showReading(upload, reread) {
  for (const id of ["source", "reading"]) reveal(byId(id), upload);
  // After a refusal the menus go back, but what was typed beside a warning stays.
  const unchanged = upload === shown && byId("rereading").firstChild;
  shown = upload;
  if (!upload) return;
  byId("rereading").replaceChildren(...menus(upload, reread));
  if (unchanged) return;
  const { reading, source, choices } = upload;
  const skipped = reading.skippedCount;
  const rows = `${skipped.toLocaleString("en")} ${skipped === 1 ? "row was" : "rows were"}`;
  say("reading-summary", `${source.label}: ${reading.summary}`);
  say("to-reading", `${skipped ? rows : "No row was"} skipped; check the reading`);
  const doubts = reading.cautions.filter(({ routine }) => !routine).length;
  say("to-doubts", `${doubts} ${doubts === 1 ? "warning" : "warnings"}`);
  reveal(byId("to-doubts"), doubts);
  say("skipped-summary", `${rows} skipped`);
  say("skipped", reading.skipped);
  Object.assign(byId("skipped-rows"), { hidden: !skipped, open: skipped <= 10 });
  for (const list of [byId("reading-notes"), ...all(".doubts")]) {
    const own = reading.cautions.filter(({ routine }) => routine !== list.matches(".doubts"));
    list.replaceChildren(...own.map((caution) => cautionItem(caution, choices, reread)));
  }
}

onClick("#to-doubts", () => all(".doubts").find(isShown)?.scrollIntoView({ block: "center" }));

onClick("[data-scroll]", ({ dataset }) => {
  const part = byId(dataset.scroll ?? "");
  part.focus({ preventScroll: true });
  part.scrollIntoView();
});
