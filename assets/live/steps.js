// Where the next button and a clicker lead: through a round, its results, and the plan.
import { byId } from "../dom.js";
import { POLL } from "../store.js";
import { declared } from "./api.js";
import { chosenRound } from "./chooser.js";
import {
  ask,
  currentRound,
  currentSlides,
  fetchSlides,
  latestRound,
  refresh,
  session,
} from "./session.js";

/** @typedef {[string, () => unknown]} Step A button's label, and what it does. */
/** @typedef {import("./messages.js").Asked} Asked */

// A second press this soon after the start of a round was a slip.
const SLIP = 700;
let startedAt = -SLIP;

export const currentStop = () => declared.plan[session.stop];

/** @param {Asked} one @param {Asked} other */
export const isSame = (one, other) =>
  /** @type {const} */ (["format", "lesson", "step", "question"]).every((key) =>
    one[key] === other[key]
  );

/** The latest time that the plan's present stop was played, or 0. */
export function roundOfTheStop() {
  const wanted = currentStop()?.round;
  return session.room?.rounds.filter(({ asked }) => wanted && isSame(asked, wanted)).at(-1)
    ?.round ?? 0;
}

/** @param {Asked} asked */
export async function start(asked) {
  const { value } = /** @type {HTMLSelectElement} */ (byId("timer"));
  await ask("POST", "/rounds", { ...asked, seconds: Number(value) || null });
  startedAt = performance.now();
  await refresh();
}

/** @param {number} round */
async function close(round) {
  if (!session.room?.acted && performance.now() - startedAt < SLIP) return;
  await ask("POST", `/rounds/${round}/close`);
  await refresh();
}

/** @param {number} round @param {number} slide From the end, if negative. */
export async function turnTo(round, slide = 0) {
  [session.round, session.slide] = [round, 0];
  await fetchSlides();
  session.slide = Math.max(slide < 0 ? currentSlides().length + slide : slide, 0);
  if (currentSlides()[session.slide]?.right) await ask("POST", `/rounds/${round}/reveal`);
}

/** @param {string} link */
const leaveFor = (link) => location.assign(declared.prefix + link);

/** @param {string} link Your data then reads the poll on the screen, if it has answers. */
export function takeAnswersTo(link) {
  const [answers, { round, shown, room }] = [currentSlides()[0]?.answers, session];
  const simulated = Boolean(shown.get(round)?.summary?.simulated);
  const label = `Price poll in room ${room?.code}${simulated ? ", with simulated students" : ""}`;
  if (answers) sessionStorage.setItem(POLL, JSON.stringify({ ...answers, label, simulated }));
  leaveFor(link);
}

/** @param {1 | -1} by */
async function alongThePlan(by) {
  const { link, prompt, round } = declared.plan[session.stop + by];
  if (!prompt) return by > 0 ? takeAnswersTo(link ?? "") : leaveFor(link ?? "");
  session.stop += by;
  const played = roundOfTheStop();
  await turnTo(played, by > 0 ? 0 : -1);
  if (round && !played && by > 0) await start(round);
}

/** With no room, the plan goes on in the dashboard, where votes are a show of hands. */
function withoutARoom() {
  const link = declared.plan.slice(session.stop).find((stop) => stop.link)?.link;
  return currentStop() && link
    ? /** @type {Step} */ (["Go on without phones →", () => leaveFor(link)])
    : undefined;
}

/** @returns {Step | undefined} */
export function nextStep() {
  if (!session.room) return session.obstacle ? withoutARoom() : undefined;
  const [round, latest, stop] = [currentRound(), latestRound(), currentStop()];
  if (latest?.open && round !== latest) return ["To the open round →", () => turnTo(latest.round)];
  if (round && !round.settled) return ["Close the round →", () => close(round.round)];
  if (round && !session.shown.get(round.round)?.summary) return ["Show the results →", fetchSlides];
  const following = currentSlides()[session.slide + 1];
  if (following) {
    return [
      following.right ? "Reveal →" : "Next →",
      () => turnTo(session.round, session.slide + 1),
    ];
  }
  if (!stop) {
    return round ? ["Next round →", () => turnTo(0)] : ["Start →", () => start(chosenRound())];
  }
  const wanted = stop.round;
  if (wanted && !roundOfTheStop()) return ["Start →", () => start(wanted)];
  const ahead = declared.plan[session.stop + 1];
  const label = ahead.part !== stop.part ? "Next part →" : "Next round →";
  return [label, () => alongThePlan(1)];
}

/** @returns {Step | undefined} */
export function previousStep() {
  if (!session.room) return;
  const [round, latest] = [currentRound(), latestRound()];
  if (round && session.slide) return ["← Back", () => turnTo(session.round, session.slide - 1)];
  if (round?.open) return ["← QR code", () => turnTo(0)];
  if (latest?.open) return;
  if (currentStop()) return session.stop ? ["← Back", () => alongThePlan(-1)] : undefined;
  const earlier = round ? round.round - 1 : latest?.round;
  return earlier === undefined ? undefined : ["← Back", () => turnTo(earlier, -1)];
}
