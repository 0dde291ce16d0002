// What the page and the server say to each other; see callbacks/request.py and callbacks/reply.py.

/** @typedef {import("./settings.js").Texts} Texts */

/**
 * @typedef {object} Request
 * @property {string} page
 * @property {boolean} fresh
 * @property {boolean} quick
 * @property {boolean} draft
 * @property {boolean} refines
 * @property {Texts} query
 * @property {Texts} good
 * @property {string[]} hidden
 * @property {Texts} have
 * @property {string} [file]
 * @property {string} [link]
 * @property {string} [values]
 * @property {string} [names]
 * @property {string} [ranges]
 * @property {Texts} [about]
 */

/**
 * @typedef {object} Controls
 * @property {Texts} errors
 * @property {string[]} [unread] Settings whose text could not be read, so the last good one stands.
 * @property {Record<string, string[]>} [stops] Texts that a slider takes when it comes near them.
 * @property {string[]} [shown]
 * @property {Record<string, [min: number, max: number, step: number, value: number]>} [sliders]
 * @property {Texts} [placeholders]
 */

/**
 * Where the buttons of a slide lead.
 * @typedef {Partial<Record<"previous" | "next" | "leave",
 *   [label: string, page: string, changes: Texts]>>} Moves
 */

/**
 * @typedef {object} Results
 * @property {false} [unsolved]
 * @property {Record<string, [fingerprint: string, figure: Figure | Record<string, never>]>} plots
 * @property {boolean} draft
 * @property {true} [crowded] The server would put a refinement off.
 * @property {string[]} worked
 * @property {string[]} leftOut
 * @property {Texts} [standIns] Texts that were used for settings that cannot be solved.
 * @property {string} [notice]
 * @property {Record<string, [fingerprint: string, children: object]>} panels
 * @property {Texts} texts
 * @property {Record<string, [label: string, changes: Texts]>} buttons
 * @property {Moves} moves
 * @property {Record<string, boolean>} visible
 * @property {Texts} images
 * @property {{ python: string, qr: string | null }} [share]
 */

/**
 * The whole reply to a download. For an image, `content` is the line of its settings.
 * @typedef {[name: string, content: string, figure?: Figure]} File
 */

/**
 * @typedef {Controls & (Results | { unsolved: true }) &
 *   { skeleton?: { props: object }, adopted?: Texts, error?: string }} Reply
 */

/** @param {unknown} part */
const isObject = (part) => typeof part === "object" && part !== null;

/**
 * @param {{ error?: string, errors?: unknown, plots?: unknown, unsolved?: unknown,
 *   skeleton?: { props?: unknown } }} body
 * @param {Request} request
 * @returns {body is Reply}
 */
export const isReply = (body, { fresh }) =>
  isObject(body.errors) &&
  (body.unsolved === true || isObject(body.plots)) &&
  (!fresh || isObject(body.skeleton?.props));
