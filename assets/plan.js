// A plan is a list of stops, each on a page of the dashboard or in the room. Both run it from here.
import { told } from "./declared.js";
import { recall } from "./remembered.js";

/**
 * A round, as the route that opens one takes it.
 * @typedef {{ format: string, settings?: string, lesson?: string, step?: number,
 *   question?: string, choices?: string[], answer?: number, seconds?: number }} Asked
 */

/**
 * It has either a view or a round. The view "room" is the QR code. See callbacks/plans.py.
 * @typedef {{ title: string, view?: string, controls?: string[], round?: Asked,
 *   part?: { key: string, minutes: string, title: string } }} Stop
 */

/** @typedef {{ clubgood_plan: number, title: string, stops: Stop[] }} Plan */

/**
 * `name` is "own", or empty for the 50-minute plan. Stops count from 1.
 * @typedef {{ name: string, number: number }} Place
 */

export const ROOM = "room";
// Her plan is kept under this name in local storage, just as its file holds it.
export const OWN = "own";

/** @returns {Plan} */
export const ownPlan = () => recall("plan") ?? { ...told.plan, title: "", stops: [] };

/** @param {string} name @returns {Stop[]} */
export const stopsOf = (name) => (name === OWN ? ownPlan() : told.plan).stops;

/** @param {Place} place @returns {Stop | undefined} */
export const stopAt = ({ name, number }) => stopsOf(name)[number - 1];

/**
 * Number 0 is no place. A link may also name a part, and a step within it.
 * @param {URLSearchParams} query
 * @returns {Place}
 */
export function placeIn(query) {
  const [name, part] = [query.get("plan") ?? "", query.get("part")];
  if (!part) return { name, number: Number(query.get("stop")) || 0 };
  const [stops, step] = [stopsOf(name), Number(query.get("step") ?? 1)];
  const first = stops.findIndex((stop) => stop.part?.key === part);
  const exists = first >= 0 && step >= 1 &&
    !stops.slice(first + 1, first + step).some((s) => s.part);
  return { name, number: exists ? first + step : stops.length + 1 };
}

/** @param {Place} place */
export const queryOf = ({ name, number }) => `${name && `plan=${name}&`}stop=${number}`;

/**
 * The page that shows a stop, and its settings there.
 * @param {Stop} stop
 * @param {boolean} byHands With no phones, a vote on a lesson is shown as the lesson.
 * @returns {[page: string, settings: Record<string, string>]}
 */
export function viewOf({ view, round }, byHands = false) {
  if (byHands && round?.lesson) return ["learn", { lesson: round.lesson, step: `${round.step}` }];
  const [page, ...settings] = (view ?? ROOM).split("?");
  return [page, Object.fromEntries(new URLSearchParams(settings.join("?")))];
}

/**
 * The next stop in one direction that needs no phones, if there is one.
 * @param {Place} from It counts too.
 * @param {1 | -1} by
 * @returns {Place | undefined}
 */
export function withoutPhones(from, by) {
  const stop = stopAt(from);
  if (!stop || viewOf(stop, true)[0] !== ROOM) return stop && from;
  return withoutPhones({ ...from, number: from.number + by }, by);
}

/**
 * The words on the button that leads there.
 * @param {Stop | undefined} stop
 */
export const labelFor = (stop) => !stop ? "Finish" : stop.part ? "Next part →" : "Next →";

/** A class is over after this many seconds. The plan then plays its rounds anew. */
export const ONE_CLASS = 12 * 3600;

/**
 * The round in which this class played a stop, or undefined.
 * @template {{ asked: Asked, rehearsal: boolean, age: number }} Round
 * @param {Place} place
 * @param {Round[]} rounds
 */
export function roundAt({ name, number }, rounds) {
  /** @param {Asked | undefined} asked */
  const mark = (asked) =>
    JSON.stringify([
      asked?.format,
      asked?.settings,
      asked?.lesson,
      asked?.step,
      asked?.question,
      asked?.choices,
    ]);
  const marks = stopsOf(name).map((stop) => mark(stop.round));
  const own = marks[number - 1];
  const played = rounds.filter((r) => mark(r.asked) === own && !r.rehearsal && r.age < ONE_CLASS);
  // A plan may have one round several times. Its last stop also takes any that were played again.
  const earlier = marks.slice(0, number - 1).filter((other) => other === own).length;
  return marks.includes(own, number) ? played[earlier] : played.slice(earlier).at(-1);
}
