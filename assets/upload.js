// The Your data page: sends a file to be read, and keeps the result.
import { showAnswers } from "./answers.js";
import { answersTo, pollBefore } from "./class_answers.js";
import { byId, create, find, onClick, say } from "./dom.js";
import { refresh } from "./gate.js";
import { showReading, waysOut } from "./review.js";
import { complaint, LOST, post, retryPause } from "./server.js";
import { declared, state, text } from "./settings.js";
import { forgetUpload, FORMAT, isReading, keepUpload, loadUpload, POLL } from "./store.js";

// The largest file, on a slow line.
const PATIENCE = 600_000;
// Servers refuse a longer header.
const LONGEST_EDITS = 7000;

/** @type {import("./store.js").Upload | null} */
let upload = null;
// Whatever arrives for an earlier attempt is dropped.
let attempts = 0;
let replaced = false;

export const uploadRestored = loadUpload().then((found) => {
  if (!found || replaced) return;
  upload = found;
  show();
  if (needsUpload()) refresh();
});

/** @type {{ poll: string, upload?: import("./store.js").Upload, madeUp: string } | undefined} */
let lent;

/** A plan's poll is lent to the page for its stops. It is not stored. */
export const currentUpload = () => pollBefore() ? borrowed() : upload;

export const isBorrowing = () => Boolean(lent && !lent.upload && !lent.madeUp);

function borrowed() {
  const poll = pollBefore();
  if (!poll || lent?.poll === JSON.stringify(poll)) return lent?.upload ?? null;
  const loan = lent =
    /** @type {NonNullable<typeof lent>} */ ({ poll: JSON.stringify(poll), madeUp: "" });
  answersTo(poll).then(async ({ label, csv, column = "", madeUp }) => {
    const source = { label, bytes: new TextEncoder().encode(csv).buffer };
    const headers = { "X-Column": encodeURIComponent(column), "X-Decimal": "." };
    const { body } = await post("upload", headers, source.bytes, PATIENCE);
    if (!isReading(body)) throw new Error(body.error);
    Object.assign(loan, { upload: { format: FORMAT, source, choices: {}, reading: body }, madeUp });
  }).catch(() => (loan.madeUp = "The poll's answers could not be fetched. Reload to try again."))
    .finally(() => refresh());
  return null;
}

export function needsUpload() {
  const { page, typesWhen: [key, choice] } = declared.upload;
  return state.page === page || text(key) === choice || text("pin").includes(`${key}:${choice}`);
}

export function uploadForRequest() {
  const upload = needsUpload() ? currentUpload() : null;
  if (!upload) return {};
  const { page, namesWhen: [key, choice] } = declared.upload;
  const { values, names, ranges, kind, currency } = upload.reading;
  const about = { kind, currency, arguments: JSON.stringify(upload.choices) };
  const named = state.page === page && text(key) === choice;
  return { values, ranges, about, names: named ? names : "" };
}

/** @type {import("./store.js").Upload | null | undefined} */
let onThePage;

function show() {
  const shown = onThePage = needsUpload() ? currentUpload() : null;
  const simulated = shown?.source.simulated ? "With simulated students." : "";
  say("made-up", needsUpload() && pollBefore() ? lent?.madeUp ?? "" : simulated);
  if (!find("reading")) return;
  /** @param {import("./store.js").Choices} choices */
  const reread = (choices) => upload && read(upload.source, choices);
  showReading(shown, reread);
  showAnswers(shown, reread);
}

/** After each reply, since a plan may have changed whose answers are shown. */
export function followUpload() {
  if (onThePage !== (needsUpload() ? currentUpload() : null) || !onThePage) show();
}

/**
 * @param {string} message
 * @param {HTMLElement[]} parts
 */
function report(message, parts = []) {
  say("upload-error", message);
  find("upload-choices")?.replaceChildren(...parts);
  show();
  if (message) find("refusal")?.scrollIntoView({ block: "nearest" });
}

/**
 * @param {string} message
 * @param {HTMLElement[]} [parts]
 */
const refuse = (message, parts) =>
  report(message + (upload ? " Your earlier data is still in place." : ""), parts);

/**
 * @param {import("./store.js").Source} source
 * @param {import("./store.js").Choices} choices
 */
async function read(source, choices = {}, failures = 0) {
  const attempt = ++attempts;
  const { column = "", decimal = "", ...others } = choices;
  const edits = encodeURI(JSON.stringify(others));
  if (edits.length > LONGEST_EDITS) {
    return refuse("That is more corrections than can be kept. Make them in the file itself.");
  }
  const headers = {
    "X-Column": encodeURIComponent(column),
    "X-Decimal": decimal,
    "X-Edits": edits,
  };
  const answer = await post("upload", headers, source.bytes, PATIENCE);
  if (attempt !== attempts) return;
  if (isReading(answer.body)) {
    const isNew = source !== upload?.source;
    [upload, replaced] = [{ format: FORMAT, source, choices, reading: answer.body }, true];
    const kept = await keepUpload(upload);
    if (isNew) scrollTo(0, 0);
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
  /** @type {import("./review.js").Refusal} */
  const refusal = answer.body;
  const cause = causes[answer.status] ?? refusal.prompt ?? complaint(answer);
  refuse(`${source.label}: ${cause}`, waysOut(refusal, choices, (next) => read(source, next)));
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
  show();
  if (find("file-slot")) takePoll();
}

/** A live class's screen leaves a price poll's answers here. */
function takePoll() {
  try {
    const { label, csv, column, simulated } = JSON.parse(sessionStorage.getItem(POLL) ?? "");
    sessionStorage.removeItem(POLL);
    const bytes = new TextEncoder().encode(csv).buffer;
    read({ label, bytes, simulated }, { column, decimal: "." });
  } catch {
    // There are none, or the browser allows no storage.
  }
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
