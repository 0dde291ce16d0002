// Shows how a file was read, with a control for each thing that can be read otherwise.
import { contains, corrected, onSheet } from "./choices.js";
import { all, around, byId, create, made, onClick, reveal, say } from "./dom.js";

/** @typedef {import("./store.js").Choices} Choices */
/** @typedef {import("./store.js").Draft} Draft */
/** @typedef {import("./store.js").Table} Table */
/**
 * Changes what is wanted now, which may be ahead of what the page shows.
 * @typedef {(change: (draft: Draft) => Draft) => unknown} Correct
 */
/**
 * @typedef {{ error?: string, prompt?: string, option?: string, choices?: string[],
 *   labels?: string[], examples?: string[][], table?: Table }} Refusal
 */

/** @type {Record<string, string>} */
const MARKS = { ".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5" };
const PER_PERSON = {
  "": "A row is one person",
  highest: "Each person's highest row",
  last: "Each person's last row",
};
// Longer lists of texts are folded.
const FEW_GROUPS = 20;

/**
 * `key` names the control across redrawings, so that it keeps the focus.
 * @template {HTMLElement} Control
 * @param {Control} control
 * @param {string} key
 */
export function named(control, key) {
  control.setAttribute("aria-label", control.dataset.control = key);
  return control;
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
  const select = named(create("select", { onchange: () => choose(select.value) }), label);
  select.append(
    ...options.map(([value, name]) => new Option(name, value, false, value === chosen)),
  );
  return select;
}

/**
 * @param {string} what
 * @param {Choices} entry
 * @param {Correct} correct
 */
const undo = (what, entry, correct) =>
  named(button("Undo", () => correct((draft) => corrected(draft, {}, entry))), `Undo ${what}`);

/**
 * @param {Refusal} refusal
 * @param {Correct} correct
 */
export function waysOut({ option = "", choices = [], labels = [], examples = [] }, correct) {
  return choices.map((choice, i) => {
    const label = option === "decimal" ? MARKS[choice] : labels[i];
    const one = button(label, () => correct((draft) => corrected(draft, { [option]: choice })));
    one.classList.toggle("primary", i === 0 && option === "column");
    if (examples[i]?.length) one.append(create("small", { textContent: examples[i].join(" · ") }));
    return one;
  });
}

/**
 * @param {Table} table
 * @param {Draft} draft
 * @param {string} decimal
 * @param {Correct} correct
 */
function menus({ sheets, sheet, columns }, { choices }, decimal, correct) {
  /** @type {(name: string) => (value: string) => unknown} */
  const set = (name) => (value) =>
    correct((draft) => corrected(draft, value ? { [name]: value } : {}, { [name]: "" }));
  const names = sheets.map((name) => [name, `Sheet: ${name}`]);
  const hasPeople = choices.per_person || columns.some(([, role]) => role === "person");
  const afresh = () => correct((draft) => ({ ...draft, choices: {}, answered: [], elsewhere: {} }));
  return [
    sheets.length > 1 &&
    menu("Sheet", names, sheet, (to) => correct((draft) => onSheet(draft, sheet, to))),
    menu("Number format", Object.entries(MARKS), choices.decimal ?? decimal, set("decimal")),
    hasPeople &&
    menu("Repeats", Object.entries(PER_PERSON), choices.per_person ?? "", set("per_person")),
    /[^{}[\],:]/.test(JSON.stringify(Object.values(choices))) &&
    button("Undo all my corrections", afresh),
  ];
}

/**
 * The table's first rows, with each column's role above it.
 * @param {Table} table
 * @param {Choices} choices
 * @param {Correct} correct
 */
function preview({ columns, roles }, choices, correct) {
  const heads = columns.map(([name, role]) => {
    /** @param {string} own */
    const choose = (own) => correct((draft) => corrected(draft, { roles: { [name]: own } }));
    const isHers = Object.hasOwn(choices.roles ?? {}, name);
    return made(
      "th",
      role === "unused" ? "unused" : "",
      menu(`Role of ${name}`, roles.map((own) => [own, own]), role, choose),
      isHers && undo(`the role of ${name}`, { roles: { [name]: "" } }, correct),
      made("div", "", name),
    );
  });
  const rows = columns[0][2].map((_, row) =>
    made(
      "tr",
      "",
      ...columns.map(([, role, cells]) =>
        made("td", role === "unused" ? "unused" : "", cells[row])
      ),
    )
  );
  return made("table", "", made("thead", "", made("tr", "", ...heads)), made("tbody", "", ...rows));
}

/**
 * A box for what a text stands for, or a tick for a filter's value.
 * @param {Table["groups"][number]} group
 * @param {boolean} filters
 * @param {Choices} choices
 * @param {Correct} correct
 */
function groupRow([column, text, count, reading], filters, choices, correct) {
  const shown = text ? `“${text}”` : "An empty cell";
  const entry = filters ? { drop: { [column]: [text] } } : { codes: { [text]: null } };
  const isHers = filters ? contains(choices, entry) : Object.hasOwn(choices.codes ?? {}, text);
  const box = create(
    "input",
    filters ? { type: "checkbox", checked: !isHers } : {
      type: "text",
      autocomplete: "off",
      defaultValue: reading ?? "",
      placeholder: "left out",
    },
  );
  box.onchange = () => {
    const meaning = { codes: { [text]: (box.defaultValue = box.value).trim() || null } };
    correct((draft) => corrected(draft, filters ? box.checked ? {} : entry : meaning, entry));
  };
  named(box, `${shown} ${filters ? "counts" : "stands for"}`);
  const controls = made("td", "", box, isHers && !filters && undo(shown, entry, correct));
  return made(
    "tr",
    "",
    made("td", "", shown),
    made("td", "", `${count.toLocaleString("en")}×`),
    controls,
  );
}

/**
 * @param {Table} table
 * @param {Choices} choices
 * @param {Correct} correct
 */
function groupLists({ columns, groups }, choices, correct) {
  const wereOpen = all("#groups details[open]").map(({ dataset }) => dataset.column);
  return columns.flatMap(([name, role]) => {
    const [own, filters] = [groups.filter(([column]) => column === name), role === "filter"];
    const hint = role === "answer"
      ? "yes or no"
      : "an amount such as 4.50 or a bracket such as 5-10";
    const details = made(
      "details",
      "",
      made(
        "summary",
        "",
        filters ? `Which rows count, by “${name}”` : `What the texts in “${name}” stand for`,
      ),
      !filters && made("p", "note", `Type ${hint}. An empty box leaves those rows out.`),
      made("table", "", ...own.map((group) => groupRow(group, filters, choices, correct))),
    );
    details.dataset.column = name;
    details.toggleAttribute("open", own.length <= FEW_GROUPS || wereOpen.includes(name));
    return own.length ? [details] : [];
  });
}

/**
 * Replaces a part's contents, unless somebody is typing in it.
 * @param {string} id
 * @param {(HTMLElement | false)[]} parts
 */
export function redraw(id, parts) {
  const [place, active] = [byId(id), document.activeElement];
  const key = place.contains(active) && active?.getAttribute("data-control");
  if (key && active instanceof HTMLInputElement && active.value !== active.defaultValue) return;
  place.replaceChildren(...parts.filter((part) => part instanceof HTMLElement));
  const again = all("[data-control]", place).find(({ dataset }) => dataset.control === key);
  again?.focus({ preventScroll: true });
  if (again instanceof HTMLInputElement) again.select();
}

/**
 * @param {import("./store.js").Upload | null} upload
 * @param {(Draft & { table: Table }) | null} refused A file, or a correction, that needs more.
 * @param {Correct} correct
 */
export function showReading(upload, refused, correct) {
  reveal(byId("source"), upload);
  reveal(byId("no-survey"), !upload);
  reveal(byId("reading"), upload || refused);
  byId("reading").classList.toggle("refused", Boolean(refused));
  const [draft, table] = [refused ?? upload, refused?.table ?? upload?.reading.table];
  const again = button("Read the file again, to see its columns", () => correct((same) => same));
  const decimal = upload?.reading.decimal ?? ".";
  redraw("rereading", draft && table ? menus(table, draft, decimal, correct) : [again]);
  redraw("preview", draft && table ? [preview(table, draft.choices, correct)] : []);
  redraw("groups", draft && table ? groupLists(table, draft.choices, correct) : []);
  const { summary = "", notes = [], doubts = [], skipped = "", skippedCount = 0 } =
    upload?.reading ?? {};
  const rows = `${skippedCount.toLocaleString("en")} ${
    skippedCount === 1 ? "row was" : "rows were"
  }`;
  say("reading-summary", upload ? `${upload.source.label}: ${summary}` : "");
  say("to-reading", `${skippedCount ? rows : "No row was"} skipped; check the reading`);
  say("skipped-summary", `${rows} skipped`);
  say("skipped", skipped);
  Object.assign(byId("skipped-rows"), { hidden: !skippedCount, open: skippedCount <= 10 });
  redraw("reading-notes", notes.map((note) => made("li", "", note)));
  redraw("room-doubts", doubts.map(({ text }) => made("li", "", text)));
}

/** @param {string} id */
export function goTo(id) {
  byId(id).focus({ preventScroll: true });
  byId(id).scrollIntoView();
}

onClick("[data-scroll]", ({ dataset }) => goTo(dataset.scroll ?? ""));

// The second tap of a double tap lands on whatever the first one has put under the finger.
const SLIP = { milliseconds: 500, pixels: 24 };
/** @type {MouseEvent | undefined} */
let tap;
document.addEventListener("click", (event) => {
  const isSlip = tap && event.timeStamp - tap.timeStamp < SLIP.milliseconds &&
    Math.hypot(event.clientX - tap.clientX, event.clientY - tap.clientY) < SLIP.pixels;
  if (event.detail && isSlip) {
    event.preventDefault();
    return event.stopImmediatePropagation();
  }
  const corrects = around(
    event.target,
    ":is(#reading, #refusal, #source, #answered, .asks) button",
  );
  tap = event.detail && corrects ? event : undefined;
}, true);
