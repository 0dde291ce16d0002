// What the lecturer's screen knows of its room, and the requests that change it.
import { say } from "../dom.js";
import { call, declared, isPassing } from "./api.js";

/** @typedef {import("./messages.js").Round} Round */

const query = new URLSearchParams(location.search);

export const session = {
  /** @type {import("./owning.js").Owned | undefined} */
  owned: undefined,
  /** @type {import("./messages.js").Room | null} */
  room: null,
  /** @type {import("./messages.js").Invitation | null} */
  invitation: null,
  /** Why there is no room. */
  obstacle: "",
  isGone: false,
  isKept: true,
  /** Which of the invitation's ways is shown. */
  way: 0,
  /** The place in the plan, or −1. */
  stop: declared.plan.findIndex(({ part, step, prompt }) =>
    prompt && part === query.get("part") && step === Number(query.get("step") ?? 1)
  ),
  /** The round on the screen; 0 is the QR code, or a stop of the plan that has not been played. */
  round: Number(query.get("round")) || 0,
  slide: Number(query.get("slide")) || 0,
  /** @type {Map<number, import("./messages.js").Shown>} */
  shown: new Map(),
  /** @type {number | null} */
  deadline: null,
};

export const currentRound = () => session.room?.rounds[session.round - 1];
export const latestRound = () => session.room?.rounds.at(-1);
export const currentSlides = () => session.shown.get(session.round)?.slides ?? [];

/**
 * A failure is shown until the next press.
 * @template Body
 * @param {"GET" | "POST" | "PUT" | "DELETE"} method
 * @param {string} path Below the room's own.
 * @param {object} [sent]
 * @returns {Promise<import("./api.js").Answer<Body>>}
 */
export async function ask(method, path, sent) {
  const answer = await call(method, `/${session.owned?.code}${path}`, session.owned?.key, sent);
  if (answer.error) {
    say(document.querySelector("dialog[open]") ? "menu-note" : "failure", answer.error);
  }
  return answer;
}

let [asked, known] = [0, 0];
let invitationIsStale = true;

/** Brings the session up to date. A round that another device opens is followed here too. */
export async function refresh() {
  const { owned } = session;
  if (!owned) return;
  const own = ++asked;
  /** @type {import("./api.js").Answer<import("./messages.js").Room>} */
  const answer = await call("GET", `/${owned.code}`, owned.key);
  // The room may have been deleted from this screen meanwhile.
  if (own < known || session.owned !== owned) return;
  known = own;
  say("connection", isPassing(answer) ? `${answer.error} Trying again…` : "");
  // A server that comes back may listen on other addresses.
  invitationIsStale ||= isPassing(answer);
  if (isPassing(answer)) return;
  if (!answer.body) {
    return void Object.assign(session, {
      room: null,
      owned: undefined,
      obstacle: answer.error,
      isGone: true,
    });
  }
  const before = session.room?.rounds.length;
  session.room = answer.body;
  const latest = latestRound();
  if (latest && (before === undefined ? latest.open : latest.round > before)) {
    [session.round, session.slide] = [latest.round, 0];
  }
  if (!currentRound()) session.round = 0;
  session.deadline = latest?.seconds_left ? Date.now() + 1000 * latest.seconds_left : null;
  if (invitationIsStale) {
    /** @type {import("./api.js").Answer<import("./messages.js").Invitation>} */
    const { body } = await ask("GET", `/invitation?origin=${encodeURIComponent(location.origin)}`);
    if (!body?.ways[session.way]) session.way = 0;
    [session.invitation, invitationIsStale] = [body, !body];
  }
  if (latest && !latest.open && !latest.settled) finish(latest);
  await fetchSlides();
}

/** @type {Set<number>} */
const finishing = new Set();

/** @param {Round} round Its timer has run out, or the server was stopped while closing it. */
async function finish({ round }) {
  if (finishing.has(round)) return;
  finishing.add(round);
  const { status } = await ask("POST", `/rounds/${round}/close`);
  if ([0, 503].includes(status)) finishing.delete(round);
}

export async function fetchSlides() {
  const round = currentRound();
  const kept = round && session.shown.get(round.round);
  if (!round || (kept && (kept.summary || !round.settled))) return;
  /** @type {import("./api.js").Answer<import("./messages.js").Shown>} */
  const { body } = await ask("GET", `/rounds/${round.round}`);
  if (body && !session.shown.get(round.round)?.summary) session.shown.set(round.round, body);
}
