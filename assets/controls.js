// How sliders, boxes and buttons show the state.
import { all, around, byId, create, find, isShown, reveal, say, setAttribute } from "./dom.js";
import { declared, numberIn, state, text } from "./settings.js";

/** @param {string} key */
export const sliderOf = (key) => /** @type {HTMLInputElement | null} */ (find(`${key}-slider`));

/** @type {Record<string, string[]>} */
let stopsOf = {};

/**
 * Within half a step of a stop, such as a fee on a menu, a slider takes that very amount.
 * @param {HTMLInputElement} slider
 * @param {number} position
 */
export function sliderText(slider, position = slider.valueAsNumber) {
  if (around(slider, ".logarithmic")) return String(Math.round(10 ** position));
  const stops = stopsOf[slider.id.replace("-slider", "")] ?? [];
  const stop = stops.find((typed) => Math.abs(numberIn(typed) - position) <= +slider.step / 2);
  return stop ?? String(+position.toPrecision(10));
}

/**
 * @param {string} key
 * @param {string} typed
 */
export function moveSlider(key, typed) {
  const [slider, number] = [sliderOf(key), numberIn(typed)];
  if (!slider || sliderText(slider) === typed) return;
  const position = around(slider, ".logarithmic") ? Math.log10(number) : number;
  if (Number.isFinite(position)) slider.valueAsNumber = position;
}

export function fillSlots() {
  for (const slot of all(".slot:empty")) {
    const input = slot.appendChild(create("input", {}));
    for (const [name, value] of Object.entries(JSON.parse(slot.dataset.input ?? "{}"))) {
      input.setAttribute(name, value);
    }
  }
}

export function showSettings(keys = Object.keys(declared.defaults)) {
  for (const key of keys) {
    const [typed, box] = [text(key), find(`${key}-box`)];
    for (const button of all(`[data-switch="${key}"]`)) {
      setAttribute(button, "aria-pressed", String(typed === "1"));
    }
    const fold = around(find(`${key}-error`), "#rail details, #explanation, #welfare");
    if (typed !== declared.defaults[key]) setAttribute(fold, "open", "");
    if (isBox(box) && box.value !== typed) box.value = typed;
    moveSlider(key, typed);
    setAttribute(sliderOf(key), "aria-valuetext", typed || "chosen for you");
  }
}

/** @param {unknown} element */
export const isBox = (element) =>
  element instanceof HTMLInputElement || element instanceof HTMLSelectElement;

/** An example and its sentence stay named until one of its settings is changed. */
function showPreset() {
  const menu = /** @type {HTMLSelectElement} */ (byId("preset"));
  const inputs = Object.entries(JSON.parse(menu.value || "{}"));
  const { opens = state.page } = menu.selectedOptions[0].dataset;
  if (opens !== state.page || inputs.some(([key, typed]) => text(key) !== typed)) menu.value = "";
  const [{ label, dataset: { sentence } }] = menu.selectedOptions;
  say("story", sentence ? `${label}. ${sentence}` : "");
}

/**
 * @param {import("./messages.js").Controls} reply
 * @param {import("./settings.js").Texts} asked A slider that has moved since is left alone.
 */
export function showControls({ shown, errors, sliders = {}, placeholders = {}, stops }, asked) {
  stopsOf = stops ?? stopsOf;
  for (const control of all(".control")) {
    const key = control.dataset.key ?? "";
    reveal(control, (shown?.includes(key) ?? !control.hidden) || key in errors);
  }
  for (const group of all("[data-shown-with]")) {
    const keys = group.dataset.shownWith?.split(" ") ?? [];
    reveal(group, keys.some((key) => !around(byId(`${key}-box`), ".control")?.hidden));
  }
  showPreset();
  for (const [key, [min, max, step, value]] of Object.entries(sliders)) {
    const [slider, position] = [sliderOf(key), Math.min(Math.max(value, min), max)];
    if (!slider || asked[key] !== state.query[key]) continue;
    const reshaped = Number(slider.max) !== max || Number(slider.min) !== min;
    const moved = Math.abs(slider.valueAsNumber - position) > step / 2;
    if (reshaped || (moved && sliderText(slider) !== text(key))) {
      Object.assign(slider, { min, max, step, value: position });
    }
  }
  for (const [key, chosen] of Object.entries(placeholders)) {
    setAttribute(find(`${key}-box`), "placeholder", chosen);
  }
}

/** With no word from the server: the basic controls, and those of every changed setting. */
export function showOwnControls() {
  const shown = [...declared.always, ...Object.keys(state.query)];
  showControls({ shown, errors: {} }, state.query);
  showSettings();
}

/**
 * Returns the messages that have no visible control to stand beside.
 * @param {import("./settings.js").Texts} errors
 */
export function showErrors(errors) {
  const homeless = [];
  for (const key of Object.keys({ ...state.errors, ...errors })) {
    const [box, place] = [find(`${key}-box`), find(`${key}-error`)];
    setAttribute(box, "aria-invalid", String(key in errors));
    setAttribute(box, "aria-describedby", `${key}-error`);
    say(`${key}-error`, errors[key] ?? "");
    if (!(key in errors)) continue;
    setAttribute(around(place, "details"), "open", "");
    if (!isShown(place)) homeless.push(errors[key]);
  }
  return homeless;
}
