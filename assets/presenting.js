// A stop of a plan on the dashboard: its settings, its words, and where a clicker leads from it.
import { labelFor, placeIn, ROOM, stopAt, stopsOf, viewOf, withoutPhones } from "./plan.js";
import { declared, state, text } from "./settings.js";

/** @typedef {import("./plan.js").Place} Place */
/** @typedef {NonNullable<import("./messages.js").Moves["next"]>} Move */

// These say how a view is shown, and stay as they are from stop to stop.
const KEPT = ["projector", "page", "maths", "hands"];

const byHands = () => text("hands") === "1";

/** @returns {Place} */
export const place = () => ({ name: text("plan"), number: Number(text("stop")) });

/** Undefined unless the address names one that belongs on this page. */
export function currentStop() {
  const stop = stopAt(place());
  return stop && viewOf(stop, true)[0] === state.page ? stop : undefined;
}

/** A link to a stop brings its settings, unless it has an economy of its own. */
export function adoptTheStop() {
  const { name, number } = placeIn(new URLSearchParams(state.query));
  if (!number) return;
  if (state.query.part) { for (const key of ["part", "step"]) delete state.query[key]; }
  Object.assign(state.query, { plan: name, stop: `${number}` });
  const stop = currentStop();
  if (!stop) return;
  const settings = viewOf(stop, true)[1];
  const { lesson, step } = settings;
  const bare = !declared.always.some((key) => key in state.query);
  state.query = { ...(bare ? settings : lesson ? { lesson, step } : {}), ...state.query };
  if (stop.round) state.query.hands = "1";
}

/** @param {string[]} kept */
const slate = (kept) =>
  Object.fromEntries(Object.entries(declared.defaults).filter(([key]) => !kept.includes(key)));

/**
 * @param {string} label
 * @param {Place} to
 * @param {boolean} backwards Then a question is found with its answer shown.
 * @returns {Move}
 */
export function moveTo(label, to, backwards = false) {
  const [page, settings] = viewOf(stopAt(to) ?? { title: "" }, byHands());
  const answered = backwards && (page === ROOM || settings.lesson) && { reveal: "1" };
  const changes = { ...slate(KEPT), ...settings, ...answered };
  return [label, page, { ...changes, plan: to.name, stop: `${to.number}` }];
}

/** @param {1 | -1} by */
function beside(by) {
  const to = { ...place(), number: place().number + by };
  return byHands() ? withoutPhones(to, by) : stopAt(to) && to;
}

/** @param {Move | undefined} move Kept if it stays on this slide, as a reveal does. */
const within = (move) =>
  move?.[1] === state.page &&
    ["lesson", "step"].every((key) => (move[2][key] ?? text(key)) === text(key))
    ? move
    : undefined;

/**
 * Makes the server's view a slide of the plan, if the address names a stop.
 * @param {import("./messages.js").Reply} reply
 */
export function asASlide(reply) {
  if (!place().number || reply.unsolved) return;
  const stop = currentStop();
  if (!stop) {
    reply.notice = "This page has no such stop of a plan. Learn and “My plan” list the stops.";
    return;
  }
  const [{ moves }, before, ahead] = [reply, beside(-1), beside(1)];
  // A lesson's step and the game bring their own words and controls.
  if (!moves.leave) {
    reply.shown = reply.shown?.filter((key) => stop.controls?.includes(key));
    reply.texts.prompt = stop.title;
  }
  Object.assign(reply.texts, {
    "pi-meaning": "",
    place: `${place().number} of ${stopsOf(place().name).length}`,
  });
  const left = Object.fromEntries(
    declared.lecturers.filter((key) => key !== "projector").map((
      key,
    ) => [key, declared.defaults[key]]),
  );
  reply.images = {};
  reply.moves = {
    previous: within(moves.previous) ?? (before && moveTo("← Back", before, true)),
    next: within(moves.next) ??
      (ahead ? moveTo(labelFor(stopAt(ahead)), ahead) : ["Finish", "learn", slate(["maths"])]),
    leave: ["Leave", moves.leave?.[1] ?? state.page, { ...moves.leave?.[2], ...left }],
  };
}
