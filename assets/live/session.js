// What the lecturer's screen knows of its room, and the requests that change it.
import { say } from "../dom.js";
import { placeIn, roundAt, stopAt, stopsOf } from "../plan.js";
import { call, isPassing, isShutOut } from "../room_api.js";

/** @typedef {import("./messages.js").Round} Round */

const query = new URLSearchParams(location.search);

export const session = {
  /** @type {import("../owned.js").Owned | undefined} */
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
  place: placeIn(query),
  /** The round on the screen; 0 is the QR code, or a stop of the plan that has not been played. */
  round: Number(query.get("round")) || 0,
  slide: Number(query.get("slide")) || 0,
  /** @type {Map<number, import("./messages.js").Shown>} */
  shown: new Map(),
  /** @type {number | null} */
  deadline: null,
};

export const currentStop = () => stopAt(session.place);
export const currentRound = () => session.room?.rounds[session.round - 1];
export const latestRound = () => session.room?.rounds.at(-1);
export const currentSlides = () => session.shown.get(session.round)?.slides ?? [];

/** @type {string | undefined} The place of a message that the server could not be reached. */
let saidOffline;

/**
 * A failure is shown until the next press, or until a lost connection is back.
 * @template Body
 * @param {"GET" | "POST" | "PUT" | "DELETE"} method
 * @param {string} path Below the room's own.
 * @param {object} [sent]
 * @param {number} [patience]
 * @returns {Promise<import("../room_api.js").Answer<Body>>}
 */
export async function ask(method, path, sent, patience) {
  const { code, key } = session.owned ?? {};
  const answer = await call(method, `/${code}${path}`, key, sent, patience);
  const place = document.querySelector("dialog[open]") ? "menu-note" : "failure";
  if (answer.error) say(place, answer.error);
  if (answer.error) saidOffline = answer.status ? undefined : place;
  return answer;
}

let [asked, known] = [0, 0];
let invitationIsStale = true;

/** Brings the session up to date. What another device opens or reveals is followed here too. */
export async function refresh() {
  const { owned } = session;
  if (!owned) return;
  const own = ++asked;
  /** @type {import("../room_api.js").Answer<import("./messages.js").Room>} */
  const answer = await call("GET", `/${owned.code}`, owned.key);
  // The room may have been deleted from this screen meanwhile.
  if (own < known || session.owned !== owned) return;
  known = own;
  const isDown = !answer.body && !isShutOut(answer);
  say("connection", isDown ? `${answer.error} Trying again…` : "");
  // A server that comes back may listen on other addresses.
  invitationIsStale ||= isDown;
  if (isDown) return;
  if (saidOffline) say(saidOffline, "");
  saidOffline = undefined;
  if (!answer.body) {
    return void Object.assign(session, {
      room: null,
      owned: undefined,
      obstacle: answer.error,
      isGone: true,
    });
  }
  const [before, wasCovered] = [session.room?.rounds.length, currentRound()?.revealed === false];
  session.room = answer.body;
  const latest = latestRound();
  if (
    latest && (before === undefined ? latest.open && !query.has("reveal") : latest.round > before)
  ) {
    goToRound(latest);
  } else if (wasCovered && currentRound()?.revealed) session.slide = 1;
  if (!currentRound()) session.round = 0;
  session.deadline = latest?.seconds_left ? Date.now() + 1000 * latest.seconds_left : null;
  if (invitationIsStale) {
    /** @type {import("../room_api.js").Answer<import("./messages.js").Invitation>} */
    const { body } = await ask("GET", `/invitation?origin=${encodeURIComponent(location.origin)}`);
    if (!body?.ways[session.way]) session.way = 0;
    [session.invitation, invitationIsStale] = [body, !body];
  }
  if (latest && !latest.open && !latest.settled) finish(latest);
  await fetchSlides();
}

/** @param {Round} round The place in the plan follows, if it is a stop's. */
export function goToRound(round) {
  const [{ name, number }, rounds] = [session.place, session.room?.rounds ?? []];
  const own = stopsOf(name).findIndex((_, n) => roundAt({ name, number: n + 1 }, rounds) === round);
  if (number && own >= 0) session.place = { name, number: own + 1 };
  [session.round, session.slide] = [round.round, 0];
}

/** @type {Set<number>} */
const finishing = new Set();

/** @param {Round} round Its timer has run out, or the server was stopped while closing it. */
async function finish({ round }) {
  if (finishing.has(round)) return;
  finishing.add(round);
  if (isPassing(await ask("POST", `/rounds/${round}/close`))) finishing.delete(round);
}

export async function fetchSlides() {
  const round = currentRound();
  const kept = round && session.shown.get(round.round);
  if (!round || (kept && (kept.summary || !round.settled))) return;
  /** @type {import("../room_api.js").Answer<import("./messages.js").Shown>} */
  const { body } = await ask("GET", `/rounds/${round.round}`);
  if (body && !session.shown.get(round.round)?.summary) session.shown.set(round.round, body);
}
