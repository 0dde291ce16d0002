// Where the next button and a clicker lead: through a round, its results, and the plan.
import { byId } from "../dom.js";
import { labelFor, queryOf, ROOM, roundAt, stopAt, viewOf, withoutPhones } from "../plan.js";
import { POLL } from "../store.js";
import { declared } from "./api.js";
import { chosenRound } from "./chooser.js";
import {
  ask,
  currentRound,
  currentSlides,
  currentStop,
  fetchSlides,
  goToRound,
  latestRound,
  refresh,
  session,
} from "./session.js";

/** @typedef {[string, () => unknown]} Step A button's label, and what it does. */
/** @typedef {import("../plan.js").Place} Place */

// A second press this soon after the start of a round was a slip.
const SLIP = 700;
let startedAt = -SLIP;

/** The round in which the plan's present stop was played, or 0. */
export const roundOfTheStop = () => roundAt(session.place, session.room?.rounds ?? [])?.round ?? 0;

/** @param {import("../plan.js").Asked} asked */
export async function start(asked) {
  const { value } = /** @type {HTMLSelectElement} */ (byId("timer"));
  await ask("POST", "/rounds", { ...asked, seconds: Number(value) || asked.seconds });
  await refresh();
  startedAt = performance.now();
}

/** @param {number} round */
async function close(round) {
  // Simulated students count as having acted from the start.
  const { acted = 0, simulated = 0 } = session.room ?? {};
  if (acted <= simulated && performance.now() - startedAt < SLIP) return;
  await ask("POST", `/rounds/${round}/close`);
  await refresh();
}

/** @param {number} round @param {number} slide From the end, if negative. */
export async function turnTo(round, slide = 0) {
  [session.round, session.slide] = [round, 0];
  await fetchSlides();
  session.slide = Math.max(slide < 0 ? currentSlides().length + slide : slide, 0);
  if (!currentSlides()[session.slide]?.right) return;
  await ask("POST", `/rounds/${round}/reveal`);
  await refresh();
}

/** @param {string} link */
const leaveFor = (link) => location.assign(declared.prefix + link);

/** Your data then reads the poll on the screen. */
export function takeAnswersToYourData() {
  const [answers, { round, shown, room }] = [currentSlides()[0]?.answers, session];
  const simulated = Boolean(shown.get(round)?.summary?.simulated);
  const label = `Price poll in room ${room?.code}${simulated ? ", with simulated students" : ""}`;
  sessionStorage.setItem(POLL, JSON.stringify({ ...answers, label, simulated }));
  leaveFor("data");
}

/** @param {1 | -1} by */
const beside = (by) => ({ ...session.place, number: session.place.number + by });

/** @param {1 | -1} by */
async function alongThePlan(by) {
  const stop = stopAt(beside(by));
  if (!stop) return leaveFor("learn");
  const [page, { lesson }] = viewOf(stop);
  const answered = by < 0 && lesson ? "&reveal=1" : "";
  if (page !== ROOM) return leaveFor(`${page}?${queryOf(beside(by))}&projector=1${answered}`);
  session.place = beside(by);
  const played = roundOfTheStop();
  await turnTo(played, by > 0 ? 0 : -1);
  if (stop.round && !played && by > 0 && !latestRound()?.open) await start(stop.round);
}

/**
 * With no room, the plan goes on in the dashboard, where votes are a show of hands.
 * @returns {Step | undefined}
 */
function withoutARoom() {
  const place = withoutPhones(session.place, 1);
  const stop = place && stopAt(place);
  if (!stop) return;
  const link = `${viewOf(stop, true)[0]}?${queryOf(place)}&hands=1&projector=1`;
  return ["Go on without phones →", () => leaveFor(link)];
}

/** @returns {Step | undefined} */
export function nextStep() {
  if (!session.room) return session.obstacle ? withoutARoom() : undefined;
  const [round, latest, stop] = [currentRound(), latestRound(), currentStop()];
  if (latest?.open && round !== latest && (!stop || (stop.round && !round))) {
    return ["To the open round →", () => (goToRound(latest), fetchSlides())];
  }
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
  return [labelFor(stopAt(beside(1))), () => alongThePlan(1)];
}

/** @returns {Step | undefined} */
export function previousStep() {
  if (!session.room) return;
  const [round, latest] = [currentRound(), latestRound()];
  if (round && session.slide) return ["← Back", () => turnTo(session.round, session.slide - 1)];
  if (currentStop()) return stopAt(beside(-1)) && ["← Back", () => alongThePlan(-1)];
  if (round?.open) return ["← QR code", () => turnTo(0)];
  const earlier = round ? round.round - 1 : latest && latest.round - Number(latest.open);
  return round || earlier ? ["← Back", () => turnTo(earlier ?? 0, -1)] : undefined;
}
