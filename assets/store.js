// The upload that this browser keeps: database "clubgood", store "uploads", key "current".
import { pause } from "./dom.js";

// Raise this, and add a step to `migrated`, if the shape of an Upload changes.
export const FORMAT = 2;
// The key in session storage under which a price poll is handed to the Your data page.
export const POLL = "clubgood:poll";
const PATIENCE = 2000;

/** @typedef {{ label: string, bytes: ArrayBuffer, simulated?: boolean }} Source */

/**
 * The arguments of `read_bytes`.
 * @typedef {{ column?: string, decimal?: string, answer?: string, sheet?: string,
 *   codes?: Record<string, string | number | null>, per_person?: string, leave_out?: number[],
 *   keep?: number[], counts?: string }} Choices
 */

/**
 * @typedef {{ text: string, remedies: [string, Choices][], codes: string[], routine: boolean }}
 *   Caution
 */

/**
 * The server's answer to a file; see callbacks/uploads.py. Format 1 had the fields up to `decimal`.
 * @typedef {object} Reading
 * @property {string} values Those that count, as little-endian doubles in base64.
 * @property {string} names
 * @property {string} summary
 * @property {string[]} warnings
 * @property {string} skipped
 * @property {number} skippedCount
 * @property {string} column
 * @property {string[]} columns
 * @property {string} decimal
 * @property {string} kind
 * @property {string} currency
 * @property {string} ranges All lower ends, then upper ends, then counts; empty for amounts.
 * @property {string} lines Each value's line, as 32-bit integers; empty after format 1.
 * @property {Caution[]} cautions
 * @property {string[][]} columnMenu Each a value and its name, as is `answerMenu`.
 * @property {string[][]} answerMenu
 * @property {string} answer
 * @property {string[]} sheets
 * @property {string} sheet
 * @property {Record<string, string[]>} readAs By line: the text, and its meaning.
 * @property {[number, string, string][]} leftOut Line, text and reason of rows that can return.
 */

/** @typedef {{ format: number, source: Source, choices: Choices, reading: Reading }} Upload */

/**
 * @param {(Partial<Reading> & { error?: string }) | undefined} given
 * @returns {given is Reading}
 */
export const isReading = (given) =>
  typeof given?.values === "string" && Number.isInteger(given.skippedCount) &&
  [given.columns, given.warnings].every(Array.isArray);

/**
 * @template Result
 * @param {(store: IDBObjectStore) => IDBRequest<Result>} use
 * @returns {Promise<Result>}
 */
const inStore = (use) =>
  new Promise((resolve, reject) => {
    const opening = indexedDB.open("clubgood", 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore("uploads");
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction("uploads", "readwrite");
      const request = use(transaction.objectStore("uploads"));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });

/**
 * Whether the work succeeded soon. A browser's store can stall without ever failing.
 * @param {Promise<unknown>} work
 */
export const inTime = (work) =>
  Promise.race([work.then(() => true, () => false), pause(PATIENCE).then(() => false)]);

/**
 * Format 1 held plain amounts, and warnings without remedies. The file is not read again, so the
 * values stay just as they were.
 * @param {Upload} record
 * @returns {Upload}
 */
function migrated(record) {
  if (record.format !== 1) return record;
  const { warnings, columns } = record.reading;
  const reading = {
    ...record.reading,
    ...{ kind: "amounts", currency: "", ranges: "", lines: "", readAs: {}, leftOut: [] },
    ...{ answerMenu: [], answer: "", sheets: [], sheet: "" },
    cautions: warnings.map((text) => ({ text, remedies: [], codes: [], routine: false })),
    columnMenu: columns.map((name) => [name, `Column: ${name}`]),
  };
  return { ...record, format: 2, choices: record.choices ?? {}, reading };
}

/** @param {string} base64 */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));

/** @returns {Promise<Upload | null>} */
export async function loadUpload() {
  const record = await inStore((store) => store.get("current")).catch(() => null);
  const upload = record?.source && isReading(record.reading) ? migrated(record) : null;
  return upload?.format === FORMAT ? upload : null;
}

/** @param {Upload} upload */
export const keepUpload = (upload) => inTime(inStore((store) => store.put(upload, "current")));

export const forgetUpload = () => inTime(inStore((store) => store.delete("current")));
