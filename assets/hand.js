// Whether a hand is moving something, and what a finger on a slider means.
import { around } from "./dom.js";
import { onChange } from "./settings.js";

// A key, or a play button, counts as a hand for this long after each step.
const LINGER = 600;
// A finger must travel this many pixels before it is a drag or a scroll.
const SLOP = 8;

let pressing = false;
let lastMove = -Infinity;
let aboutToMove = false;
let byHand = false;
/** @type {number | undefined} */
let lingering;
/** @type {(() => void)[]} */
const listeners = [];

/**
 * @type {{
 *   slider: HTMLInputElement, x: number, y: number, kept: string, wanted?: string,
 *   scrolls?: boolean,
 * } | null} A finger on a slider that is not known to be dragging it.
 */
let finger = null;

export const isHolding = () => pressing || performance.now() - lastMove < LINGER;

/** Whether the latest change was a drag. What held still for it then stays so after the hand. */
export const movedByHand = () => byHand;

onChange(() => ([byHand, aboutToMove] = [aboutToMove, false]));

/** @param {() => void} listener */
export const onLetGo = (listener) => listeners.push(listener);

function letGo() {
  if (!isHolding()) { for (const listener of listeners) listener(); }
}

/** Call this just before the change. */
export function noteMove() {
  [lastMove, aboutToMove] = [performance.now(), true];
  clearTimeout(lingering);
  lingering = setTimeout(letGo, LINGER + 20);
}

document.addEventListener("pointerdown", ({ target }) => {
  pressing = Boolean(around(target, "[type=range], [data-sets] .plot"));
});

for (const type of ["pointerup", "pointercancel"]) {
  document.addEventListener(type, () => {
    if (!pressing) return;
    [pressing, lastMove] = [false, -Infinity];
    letGo();
  });
}

/** Browsers move a slider as soon as it is touched. That is held back until the finger's aim shows. */
function release() {
  const { slider, wanted, scrolls } = finger ?? {};
  finger = null;
  if (!slider || !wanted || scrolls) return;
  slider.value = wanted;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("touchstart", ({ target: slider, touches: [{ clientX, clientY }] }) => {
  const isSlider = slider instanceof HTMLInputElement && slider.type === "range";
  finger = isSlider ? { slider, x: clientX, y: clientY, kept: slider.value } : null;
}, { capture: true, passive: true });

document.addEventListener("input", (event) => {
  if (event.target !== finger?.slider) return;
  event.stopPropagation();
  [finger.wanted, finger.slider.value] = [finger.slider.value, finger.kept];
}, true);

document.addEventListener("touchmove", ({ touches: [{ clientX, clientY }] }) => {
  if (!finger || finger.scrolls) return;
  const [across, down] = [Math.abs(clientX - finger.x), Math.abs(clientY - finger.y)];
  if (Math.max(across, down) < SLOP) return;
  if (across > down) release();
  else finger.scrolls = true;
}, { capture: true, passive: true });

document.addEventListener("touchend", release, true);
document.addEventListener("touchcancel", () => (finger = null), true);
