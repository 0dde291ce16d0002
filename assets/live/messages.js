// What a room says to its pages. See classroom/views.py and layouts/live.

/**
 * Either `choices`, or the other three.
 * @typedef {{ name: string, choices?: [number, string][], low: number, high: number,
 *   slider: [number, number] | null }} Control
 */

/**
 * @typedef {object} Brief
 * @property {"game" | "vote" | "poll"} kind
 * @property {string} title
 * @property {string} text
 * @property {string} [rule]
 * @property {string[][]} [price_list]
 * @property {boolean} [is_equilibrium]
 * @property {Control[]} controls
 * @property {string[]} labels
 * @property {string[]} [changes] Since the last game.
 * @property {string} [terms] What an action costs, with {0} and {1} for its parts and {2} their sum.
 * @property {number[][]} [stops] For each part, the listed amounts in points.
 * @property {number} [needed] What the pledges must add up to.
 * @property {boolean} [has_answer]
 */

/**
 * Each has the last two fields. A vote's adds the two before them, and a game's the rest.
 * @typedef {{ members: { name: string, served: boolean }[], served: boolean, audience: number,
 *   payment: number, payoff: number, theory_action: number[] | null, theory_payoff: number,
 *   best_reply?: number, why?: string[],
 *   forgone: number, estimated: boolean, rank: number, votes: number[], answer?: number,
 *   players: number, simulated: number }} Result
 */

/** @typedef {{ open: boolean, settled: boolean, seconds_left: number | null }} Progress */

/**
 * @typedef {Progress & { name: string, round: number | null, brief: Brief | null,
 *   type: number | null, worth: number[] | null, action: number[] | null,
 *   result: Result | null, total: number,
 *   ledger: { worth: number, paid: [string, number][], payoff: number } | null }} Seat
 */

/**
 * See mechanism/experiment/ladders.py.
 * @typedef {{ weights: number[], amounts: number[], served: number[], alone: number[],
 *   rank: number[], fee: number, discount: boolean }} Ladder
 */

/** @typedef {import("../plan.js").Asked} Asked */

/**
 * @typedef {Progress & { round: number, kind: Brief["kind"], title: string, asked: Asked,
 *   revealed: boolean, settings: string, rehearsal: boolean, age: number }} Round
 */

/**
 * @typedef {object} Room
 * @property {string} code
 * @property {string} settings
 * @property {string} economy
 * @property {string} page
 * @property {number} buyers
 * @property {{ format: string, title: string, obstacle: string }[]} formats
 * @property {string[]} played The games that have been played in the present economy.
 * @property {boolean} locked
 * @property {number} expires
 * @property {boolean} may_not_last
 * @property {number} joined
 * @property {number} simulated
 * @property {number} acted
 * @property {{ seat: number, name: string, acted: boolean }[]} players
 * @property {Round[]} rounds
 */

/**
 * @typedef {{ advice: string,
 *   ways: { site: string, address: string, link: string, qr: string }[] }} Invitation
 */

/**
 * @typedef {object} Slide
 * @property {string} name
 * @property {string} [title] In place of the round's.
 * @property {string} [heading] After the round's title.
 * @property {string} [lead]
 * @property {string[]} [text]
 * @property {boolean} [invites] Whether latecomers get the QR code.
 * @property {string} [question]
 * @property {string[]} [choices]
 * @property {number[]} [votes]
 * @property {number} [right] From 1.
 * @property {string} [verdict]
 * @property {Figure[]} [figures]
 * @property {Figure} [saved] What Save takes in place of the figures.
 * @property {string} [caption]
 * @property {string[][]} [table] With its header.
 * @property {{ csv: string, column: string }} [answers] For the Your data page.
 */

/**
 * @typedef {{ summary: { players: number, simulated: number } | null, slides: Slide[],
 *   economy: string }} Shown
 */

export {};
