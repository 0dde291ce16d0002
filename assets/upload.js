// The Your data page: sends a file to be read, and shows what was read.
import { byId, create, find, onClick, reveal, say } from "./dom.js";
import { refresh } from "./gate.js";
import { complaint, LOST, post, retryPause } from "./server.js";
import { declared, state, text } from "./settings.js";
import { forgetUpload, FORMAT, isReading, keepUpload, loadUpload } from "./store.js";

/** @type {Record<string, string>} */
const MARKS = { ".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5" };
// The largest file, on a slow line.
const PATIENCE = 600_000;

/** @type {import("./store.js").Upload | null} */
let upload = null;
// Whatever arrives for an earlier attempt is dropped.
let attempts = 0;
let replaced = false;

export const uploadRestored = loadUpload().then((found) => {
  if (!found || replaced) return;
  upload = found;
  showReading();
  if (state.page === declared.upload.page) refresh();
});

export function uploadForRequest() {
  const { page, namesWhen: [key, choice] } = declared.upload;
  if (state.page !== page || !upload) return {};
  const { values, names } = upload.reading;
  return { values, names: text(key) === choice ? names : "" };
}

/**
 * @param {string} label
 * @param {string[][]} options Each a value and its name.
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
function chooser(label, options, chosen, choose) {
  const select = create("select", {});
  select.onchange = () => choose(select.value);
  select.setAttribute("aria-label", label);
  select.append(
    ...options.map(([value, name]) => new Option(name, value, false, value === chosen)),
  );
  return select;
}

function showReading() {
  if (!find("reading")) return;
  reveal(byId("reading"), upload);
  if (!upload) return;
  const { reading, source, choices } = upload;
  const skipped = reading.skippedCount;
  const rows = `${skipped.toLocaleString("en")} ${skipped === 1 ? "row was" : "rows were"}`;
  const whole = skipped ? "" : " No row was skipped.";
  say("reading-summary", `${source.label}: ${reading.summary}${whole}`);
  say("skipped-summary", `${rows} skipped`);
  say("skipped", reading.skipped);
  Object.assign(byId("skipped-rows"), { hidden: !skipped, open: skipped <= 10 });
  byId("reading-warnings").replaceChildren(
    ...reading.warnings.map((textContent) => create("li", { textContent, className: "fails" })),
  );
  const columns = reading.columns.map((name) => [name, `Column: ${name}`]);
  byId("rereading").replaceChildren(
    chooser("Column", columns, reading.column, (column) => read(source, { column })),
    chooser(
      "Number format",
      Object.entries(MARKS),
      reading.decimal,
      (decimal) => read(source, { ...choices, decimal }),
    ),
  );
}

/**
 * @param {string} message
 * @param {HTMLElement[]} buttons
 */
function report(message, buttons = []) {
  say("upload-error", message);
  find("upload-choices")?.replaceChildren(...buttons);
  showReading();
}

/**
 * @param {string} message
 * @param {HTMLElement[]} [buttons]
 */
const refuse = (message, buttons) =>
  report(message + (upload ? " Your earlier data is still in place." : ""), buttons);

/**
 * @param {import("./store.js").Source} source
 * @param {import("./store.js").Choices} choices
 */
async function read(source, choices = {}, failures = 0) {
  const attempt = ++attempts;
  const { column = "", decimal = "" } = choices;
  const headers = { "X-Column": encodeURIComponent(column), "X-Decimal": decimal };
  const answer = await post("upload", headers, source.bytes, PATIENCE);
  if (attempt !== attempts) return;
  if (isReading(answer.body)) {
    [upload, replaced] = [{ format: FORMAT, source, choices, reading: answer.body }, true];
    const kept = await keepUpload(upload);
    report(kept ? "" : "This browser has not stored the data, so a reload may lose it.");
    return refresh();
  }
  if (answer.status === 503) {
    const again = () => attempt === attempts && read(source, choices, failures + 1);
    setTimeout(again, retryPause(failures));
  }
  /** @type {Record<number, string>} */
  const causes = {
    0: `${LOST} Try again.`,
    413: "The server refused it as too large.",
    503: "The server is busy. Trying again…",
  };
  /** @type {{ error?: string, option?: string, choices?: string[] }} */
  const { option = "", choices: offered = [] } = answer.body;
  const buttons = offered.map((choice) =>
    create("button", {
      textContent: option === "decimal" ? MARKS[choice] : choice,
      onclick: () => read(source, { ...choices, [option]: choice }),
    })
  );
  refuse(`${source.label}: ${causes[answer.status] ?? complaint(answer)}`, buttons);
}

/**
 * @param {Blob} blob
 * @param {string} label
 */
async function take(blob, label) {
  const [size, limit] = [blob.size, Number(byId("file-slot").dataset.limit)].map((n) =>
    n / 2 ** 20
  );
  if (size > limit) return refuse(`${label} has ${size.toFixed(1)} MB; the limit is ${limit} MB.`);
  const bytes = await blob.arrayBuffer().catch(() => null);
  return bytes ? read({ label, bytes }) : refuse(`${label} could not be opened as a file.`);
}

/** @param {FileList | null} files */
const takeFirst = (files) => files?.[0] && take(files[0], files[0].name);

export function mountUpload() {
  const input = create("input", { type: "file", id: "file" });
  input.onchange = () => takeFirst(input.files)?.then(() => (input.value = ""));
  find("file-slot")?.replaceChildren(input);
  showReading();
}

onClick("#use-pasted", () => {
  const { value } = /** @type {HTMLTextAreaElement} */ (byId("pasted"));
  take(new Blob([value]), "Pasted text");
});

onClick("#use-example", () =>
  fetch(`${declared.prefix}assets/invented-survey.csv`)
    .then(async (response) => take(await response.blob(), "Invented example, not real people"))
    .catch(() => refuse(`${LOST} Try again.`)));

onClick("#forget", async () => {
  [upload, replaced] = [null, true];
  attempts++;
  const removed = await forgetUpload();
  report(removed ? "" : "This browser may still hold the data. Clear this site's data to be sure.");
  refresh();
});

for (const type of /** @type {const} */ (["dragover", "drop"])) {
  document.addEventListener(type, (event) => {
    if (!find("file-slot") || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (type === "drop") takeFirst(event.dataTransfer.files);
  });
}
