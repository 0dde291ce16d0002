// The Your data page: sends a file to be read, and keeps the result.
import { showAnswers } from "./answers.js";
import { answersTo, pollBefore } from "./class_answers.js";
import { byId, create, find, onClick, reveal, say } from "./dom.js";
import { showDoubts } from "./doubts.js";
import { refresh } from "./gate.js";
import { button, showReading, waysOut } from "./review.js";
import { complaint, LOST, post, retryPause } from "./server.js";
import { declared, state, text } from "./settings.js";
import { forgetUpload, FORMAT, isReading, keepUpload, loadUpload, POLL } from "./store.js";

// The largest file, on a slow line.
const PATIENCE = 600_000;
// Servers refuse a longer header.
const LONGEST_EDITS = 7000;

/** @typedef {import("./store.js").Upload} Upload */
/** @typedef {import("./store.js").Draft} Draft */

/** @type {Upload | null} */
let upload = null;
/** @type {Upload | null} The data that it replaced. */
let previous = null;
/** @type {Draft | null} Each correction changes this at once, so that two quick ones add up. */
let wanted = null;
/** @type {(Draft & { table: import("./store.js").Table }) | null} */
let refused = null;
// Whatever arrives for an earlier attempt is dropped.
let attempts = 0;
let replaced = false;
/** @type {(before: Upload, after: Upload | null) => void} */
let afterReplacing = () => {};
const otherTabs = new BroadcastChannel("clubgood:forget");

/** @param {typeof afterReplacing} listener */
export const onReplace = (listener) => (afterReplacing = listener);

export const uploadRestored = Promise.all([loadUpload(), loadUpload("previous")]).then((found) => {
  if (!found[0] || replaced) return;
  [upload, previous] = found;
  show();
  if (needsUpload()) refresh();
});

/**
 * @param {import("./store.js").Source} source
 * @returns {Draft}
 */
const draftOf = (source, choices = {}) => ({ source, choices, answered: [], elsewhere: {} });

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
    // A slide has no room for questions about the reading.
    const reading = { ...body, doubts: [] };
    Object.assign(loan, { upload: { ...draftOf(source), format: FORMAT, reading }, madeUp });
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
  const { values, names, ranges, kind, currency, doubts } = upload.reading;
  const about = {
    kind,
    currency,
    arguments: JSON.stringify(upload.choices),
    doubts: JSON.stringify(state.page === page ? doubts : []),
  };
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
  showReading(shown, refused, correct);
  showDoubts(shown, correct);
  showAnswers(shown, correct);
  const earlier = previous?.source.label === upload?.source.label ? "the earlier " : "";
  say("go-back", previous ? `Go back to ${earlier}${previous.source.label}` : "");
  reveal(byId("go-back"), previous && !pollBefore());
}

/** @param {(draft: Draft) => Draft} change */
function correct(change) {
  const draft = wanted ?? upload;
  if (draft && !pollBefore()) read(change(draft));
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
  say("reading-state", message);
  find("upload-choices")?.replaceChildren(...parts);
  show();
  // Somebody who is correcting the table reads the message there.
  if (message && !find("reading")?.contains(document.activeElement)) {
    find("refusal")?.scrollIntoView({ block: "nearest" });
  }
}

/**
 * @param {string} message
 * @param {HTMLElement[]} [parts]
 */
const refuse = (message, parts) =>
  report(message + (upload ? " Your earlier data is still in place." : ""), parts);

/** @param {Upload} next */
async function use(next) {
  const before = upload;
  const isNew = next.source !== before?.source;
  [upload, wanted, refused, replaced] = [next, null, null, true];
  if (isNew && before) afterReplacing(previous = before, next);
  if (isNew) scrollTo(0, 0);
  report("");
  const kept = await Promise.all([
    keepUpload(next),
    !isNew || !before || keepUpload(before, "previous"),
  ]);
  if (!kept[0]) report("This browser has not stored the data, so a reload may lose it.");
  refresh();
}

/** @param {Draft} draft */
async function read(draft, failures = 0) {
  const [attempt, { source, choices }] = [++attempts, draft];
  wanted = draft;
  const { column = "", decimal = "", ...others } = choices;
  const edits = encodeURI(JSON.stringify(others));
  if (edits.length > LONGEST_EDITS) {
    wanted = refused;
    return refuse("That is more corrections than can be kept. Make them in the file itself.");
  }
  const headers = {
    "X-Column": encodeURIComponent(column),
    "X-Decimal": decimal,
    "X-Edits": edits,
  };
  const answer = await post("upload", headers, source.bytes, PATIENCE);
  if (attempt !== attempts) return;
  if (isReading(answer.body)) return use({ ...draft, format: FORMAT, reading: answer.body });
  if (answer.status === 503) {
    const again = () => attempt === attempts && read(draft, failures + 1);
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
  // With a table she can go on from here. Otherwise the last correction is the fault, and is dropped.
  if (refusal.table) refused = { ...draft, table: refusal.table };
  if (answer.status !== 503) wanted = refused;
  const ways = waysOut(refusal, (change) => read(change(draft)));
  refuse(
    `${source.label}: ${cause}`,
    refused && upload ? [...ways, button("Keep what I had", giveUp)] : ways,
  );
}

function giveUp() {
  attempts++;
  wanted = refused = null;
  report("");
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
  return bytes
    ? read(draftOf({ label, bytes }))
    : refuse(`${label} could not be opened as a file.`);
}

/** @param {FileList | null} files */
const takeFirst = (files) => files?.[0] && take(files[0], files[0].name);

const mountPasteBox = () =>
  find("paste-slot")?.replaceChildren(
    create("textarea", { id: "pasted", rows: 3, spellcheck: false }),
  );

export function mountUpload() {
  mountPasteBox();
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
    read(draftOf({ label, bytes, simulated }, { column, decimal: "." }));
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

onClick("#go-back", () => {
  attempts++;
  if (previous) use(previous);
});

onClick(
  "#copy-question",
  (pressed) =>
    navigator.clipboard?.writeText(byId("survey-question").textContent ?? "")
      .then(() => (pressed.textContent = "Copied"), () => {}),
);

async function forget() {
  const before = upload;
  [upload, previous, replaced] = [null, null, true];
  giveUp();
  mountPasteBox();
  if (before) afterReplacing(before, null);
  const removed = await forgetUpload();
  report(removed ? "" : "This browser may still hold the data. Clear this site's data to be sure.");
  refresh();
}

onClick("#forget", () => {
  otherTabs.postMessage("forget");
  forget();
});
otherTabs.onmessage = forget;

for (const type of /** @type {const} */ (["dragover", "drop"])) {
  document.addEventListener(type, (event) => {
    if (!find("file-slot") || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (type === "drop") takeFirst(event.dataTransfer.files);
  });
}
