// The upload that this browser keeps: database "clubgood", store "uploads", key "current".
import { pause } from "./dom.js";

// Raise this, and migrate in loadUpload, if the shape of an Upload changes.
export const FORMAT = 1;
const PATIENCE = 2000;

/** @typedef {{ label: string, bytes: ArrayBuffer }} Source */
/** @typedef {{ column?: string, decimal?: string }} Choices */

/**
 * The server's answer to a file; see callbacks/uploads.py.
 * @typedef {{ values: string, names: string, summary: string, warnings: string[], skipped: string,
 *   skippedCount: number, column: string, columns: string[], decimal: string }} Reading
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

/** @returns {Promise<Upload | null>} */
export async function loadUpload() {
  const record = await inStore((store) => store.get("current")).catch(() => null);
  return record?.format === FORMAT && record.source && isReading(record.reading) ? record : null;
}

/** @param {Upload} upload */
export const keepUpload = (upload) => inTime(inStore((store) => store.put(upload, "current")));

export const forgetUpload = () => inTime(inStore((store) => store.delete("current")));
