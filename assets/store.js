// The upload that this browser keeps: database "clubgood", store "uploads", key "current".
// The one that it replaced is under "previous".
import { pause } from "./dom.js";

// Raise this, and add a step to `migrated`, if the shape of an Upload changes.
export const FORMAT = 3;
// The key in session storage under which a price poll is handed to the Your data page.
export const POLL = "clubgood:poll";
const PATIENCE = 2000;

/** @typedef {{ label: string, bytes: ArrayBuffer, simulated?: boolean }} Source */

/**
 * The arguments of `read_bytes`.
 * @typedef {Record<string, any>} Choices
 */

/**
 * Another plausible reading; the server weighs it with each request.
 * @typedef {{ key: string, text: string, keep: string, change: string, arguments: Choices }} Doubt
 */

/**
 * What can be corrected. A column is its name, role and first cells. A group is a column's name,
 * a text, its count and its reading.
 * @typedef {{ sheets: string[], sheet: string, roles: string[],
 *   columns: [string, string, string[]][], groups: [string, string, number, string | null][] }} Table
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
 * @property {string} ranges All lower ends, then upper ends, then counts; may be empty for amounts.
 * @property {string} lines Each value's line, as 32-bit integers; empty after format 1.
 * @property {string[]} notes
 * @property {Doubt[]} doubts
 * @property {Table | null} table Null after format 1 or 2, until the file is read again.
 * @property {Record<string, string[]>} readAs By line: the text, and its meaning.
 * @property {[number, string, string][]} leftOut Line, text and reason of rows that can return.
 */

/**
 * A file and all that its owner has said about it.
 * @typedef {object} Draft
 * @property {Source} source
 * @property {Choices} choices
 * @property {{ text: string, label: string, more: Choices }[]} answered The doubts, and what each
 *   answer added to the choices.
 * @property {Record<string, Choices>} elsewhere The choices that were made on other sheets.
 */

/** @typedef {Draft & { format: number, reading: Reading }} Upload */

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
 * Format 1 held plain amounts, and format 2 warnings in place of doubts. The file is not read
 * again, so the values stay just as they were.
 * @param {Upload} record
 * @returns {Upload}
 */
function migrated(record) {
  if (record.format > 2) return record;
  const since2 = { kind: "amounts", currency: "", ranges: "", lines: "", readAs: {}, leftOut: [] };
  const since3 = { notes: record.reading.warnings, doubts: [], table: null };
  const reading = { ...since2, ...record.reading, ...since3 };
  return {
    ...record,
    format: 3,
    choices: record.choices ?? {},
    answered: [],
    elsewhere: {},
    reading,
  };
}

/** @param {string} base64 */
export const bytesOf = (base64) => Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));

/** @returns {Promise<Upload | null>} */
export async function loadUpload(key = "current") {
  const record = await inStore((store) => store.get(key)).catch(() => null);
  const upload = record?.source && isReading(record.reading) ? migrated(record) : null;
  return upload?.format === FORMAT ? upload : null;
}

/** @param {Upload} upload */
export const keepUpload = (upload, key = "current") =>
  inTime(inStore((store) => store.put(upload, key)));

export const forgetUpload = () => inTime(inStore((store) => store.clear()));
