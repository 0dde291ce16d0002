// What sliders, boxes and buttons change.
import { goTo } from "./address.js";
import { isBox, moveSlider, sliderOf, sliderText } from "./controls.js";
import { around, byId, onClick, toTheTop } from "./dom.js";
import { idle, keepsUp } from "./gate.js";
import { noteMove } from "./hand.js";
import { change, declared, text } from "./settings.js";

const TYPING_PAUSE = 700;
const SWEEP_SECONDS = 8;
// A sweep stops this many times in each of a slider's steps, so that every frame is a new one.
const SWEEP_FINENESS = 5;

/** @type {number | undefined} */
let typing;
/** @type {HTMLElement | undefined} The play button that is pressed. */
let sweeping;
let sweepFrame = 0;

/** @param {Element} element */
const keyOf = (element) => around(element, "[data-key]")?.dataset.key;

/** @param {HTMLInputElement | HTMLSelectElement} box */
function commit(box) {
  const key = keyOf(box);
  if (!key) return;
  clearTimeout(typing);
  if (box.value !== text(key)) change({ [key]: box.value });
}

function stopSweep() {
  cancelAnimationFrame(sweepFrame);
  sweeping?.setAttribute("aria-pressed", "false");
  sweeping = undefined;
}

/**
 * @param {HTMLElement} button
 * @param {string} key
 */
function startSweep(button, key) {
  const slider = sliderOf(key);
  if (!slider) return;
  const [min, max, step] = [+slider.min, +slider.max, +slider.step / SWEEP_FINENESS];
  const begun = performance.now();
  const advance = () => {
    const share = Math.min((performance.now() - begun) / 1000 / SWEEP_SECONDS, 1);
    const position = min + Math.round((share * (max - min)) / step) * step;
    const typed = sliderText(slider, position);
    if (typed !== text(key) && (idle() || keepsUp() || share === 1)) {
      noteMove();
      change({ [key]: typed });
    }
    if (share < 1) sweepFrame = requestAnimationFrame(advance);
    else stopSweep();
  };
  button.setAttribute("aria-pressed", "true");
  sweeping = button;
  advance();
}

document.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const key = keyOf(target);
  if (!key) return;
  stopSweep();
  if (target.type === "range") {
    noteMove();
    return change({ [key]: sliderText(target) });
  }
  moveSlider(key, target.value);
  clearTimeout(typing);
  typing = setTimeout(() => commit(target), TYPING_PAUSE);
});

/** @param {HTMLOptionElement} preset */
function load({ value, dataset }) {
  if (!value) return;
  goTo(JSON.parse(value), dataset.opens);
  toTheTop();
}

document.addEventListener("change", ({ target }) => {
  if (!isBox(target)) return;
  if (target instanceof HTMLSelectElement && target.id === "preset") {
    load(target.selectedOptions[0]);
  } else if (target.type !== "range") commit(target);
});

document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && isBox(target) && target.type === "text") commit(target);
});

/**
 * In a button's changes, {key} stands for that setting's text at the moment of the click.
 * @param {string} _
 * @param {unknown} change
 */
const withPresentTexts = (_, change) =>
  typeof change === "string" ? change.replace(/\{(\w+)\}/g, (_, key) => text(key)) : change;

onClick("button, a[data-page]", (button) => {
  const { set, push, help, sweep, switch: switched, once } = button.dataset;
  // Such a button does nothing once that setting has been chosen, even before the reply is in.
  if (once && text(once) !== declared.defaults[once]) return;
  const wasSweeping = sweeping === button;
  stopSweep();
  if (sweep && !wasSweeping) startSweep(button, sweep);
  if (switched) change({ [switched]: text(switched) === "1" ? "0" : "1" });
  if (set) (push ? goTo : change)(JSON.parse(set, withPresentTexts));
  // What a button shows "here" lies beside it, so the page stays where it is.
  if (push && push !== "here") {
    byId("page").focus({ preventScroll: true });
    toTheTop();
  }
  if (help) {
    const hidden = byId(`${help}-help`).toggleAttribute("hidden");
    button.setAttribute("aria-expanded", String(!hidden));
  }
});
