// Each correction is one entry of the choices, so that it can be made and undone on its own.

/** @typedef {import("./store.js").Choices} Choices */

/** @param {unknown} part */
const isMapping = (part) => Boolean(part) && typeof part === "object" && !Array.isArray(part);

/**
 * Lists and mappings add up, and a newer entry comes last, where it overrules the others.
 * @param {Choices} choices
 * @param {Choices} more
 * @returns {Choices}
 */
export function plus(choices, more) {
  const added = Object.entries(more).map(([key, part]) => {
    const old = Object.hasOwn(choices, key) ? choices[key] : undefined;
    if (Array.isArray(part)) return [key, [...new Set([...old ?? [], ...part])]];
    return [key, isMapping(part) ? plus(old ?? {}, part) : part];
  });
  return Object.fromEntries([
    ...Object.entries(choices).filter(([key]) => !Object.hasOwn(more, key)),
    ...added,
  ]);
}

/**
 * Without the entries that `less` names, whatever they hold by now.
 * @param {Choices} choices
 * @param {Choices} less
 * @returns {Choices}
 */
export function minus(choices, less) {
  return Object.fromEntries(
    Object.entries(choices).flatMap(([key, part]) => {
      if (!Object.hasOwn(less, key)) return [[key, part]];
      if (Array.isArray(part)) return [[key, part.filter((one) => !less[key].includes(one))]];
      return isMapping(part) ? [[key, minus(part, less[key])]] : [];
    }),
  );
}

/**
 * @param {Choices} choices
 * @param {Choices} part
 * @returns {boolean}
 */
export const contains = (choices, part) =>
  Object.entries(part).every(([key, own]) => {
    if (!Object.hasOwn(choices, key)) return false;
    if (Array.isArray(own)) return own.every((one) => choices[key].includes(one));
    return isMapping(own) ? contains(choices[key], own) : choices[key] === own;
  });

/**
 * @param {import("./store.js").Draft} draft
 * @param {Choices} more
 * @param {Choices} [less]
 * @returns {import("./store.js").Draft}
 */
export const corrected = (draft, more, less = {}) => ({
  ...draft,
  choices: plus(minus(draft.choices, less), more),
});

/**
 * Lines and titles belong to one sheet, so each sheet keeps its own choices.
 * @param {import("./store.js").Draft} draft
 * @param {string} from
 * @param {string | undefined} to Without one, the reader chooses again.
 * @returns {import("./store.js").Draft}
 */
export function onSheet(draft, from, to) {
  const { sheet, ...own } = draft.choices;
  /** @type {Record<string, Choices>} */
  const elsewhere = { ...draft.elsewhere, [`/${from}`]: own, ...(sheet ? {} : { "": own }) };
  return {
    ...draft,
    elsewhere,
    choices: to ? { ...elsewhere[`/${to}`], sheet: to } : elsewhere[""] ?? {},
  };
}
