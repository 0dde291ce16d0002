// A dot that stands for two settings, or for one along a path: click to place it, or drag it.
// A figure may also have grips, which are only dragged. Their `ids` name the settings for x and y.
// An edge is a line that is dragged along its own `track`, for the whole number in its `ids`.
import { around, find, onClick, setAttribute } from "./dom.js";
import { noteMove } from "./hand.js";
import { change, text } from "./settings.js";

// A finger that lands this near, in pixels, takes the dot. Elsewhere it scrolls the page.
const REACH = 36;
const PLOT = "[data-sets] .plot";

/** @type {{ plot: HTMLElement, x: number, y: number, trace?: Trace } | null} */
let pressed = null;
let dragged = false;

/**
 * Undefined if the figure has nothing to move.
 * @param {HTMLElement} plot
 */
function measure(plot) {
  const { data, layout } = /** @type {HTMLElement & Partial<Figure>} */ (plot);
  const movable = data?.filter(({ meta = "" }) => ["handle", "grip", "edge"].includes(meta));
  const area = plot.querySelector(".nsewdrag")?.getBoundingClientRect();
  if (!movable?.length || !area || !layout) return;
  const ranges = [layout.xaxis.range, layout.yaxis.range];
  /** @param {Trace} trace */
  const onScreen = ({ x = [], y = [] }) =>
    x.map((_, point) => {
      const [across, up] = ranges.map(([low, high], axis) =>
        (Number([x, y][axis][point]) - low) / (high - low)
      );
      return [area.left + across * area.width, area.bottom - up * area.height];
    });
  return { movable, path: data?.find(({ meta }) => meta === "path"), area, ranges, onScreen };
}

/**
 * The distance to the nearest place on a path, and the setting there.
 * @param {number[][]} corners
 * @param {number[]} settings
 * @param {{ clientX: number, clientY: number }} pointer
 */
const nearestOn = (corners, settings, { clientX, clientY }) =>
  corners.slice(1).map(([endX, endY], index) => {
    const [x, y] = corners[index];
    const [dx, dy] = [endX - x, endY - y];
    const along = ((clientX - x) * dx + (clientY - y) * dy) / (dx * dx + dy * dy) || 0;
    const share = Math.min(Math.max(along, 0), 1);
    return [
      Math.hypot(x + share * dx - clientX, y + share * dy - clientY),
      settings[index] + share * (settings[index + 1] - settings[index]),
    ];
  }).sort(([a], [b]) => a - b)[0];

/**
 * The dot, grip or edge nearest to the pointer, if any is within reach.
 * @param {HTMLElement} plot
 * @param {{ clientX: number, clientY: number }} pointer
 * @param {number} reach
 */
function taken(plot, pointer, reach) {
  const found = measure(plot);
  if (!found) return;
  const [[away, nearest]] = found.movable.map((trace) => {
    const [first, last = first] = found.onScreen(trace);
    const [distance] = first ? nearestOn([first, last], [], pointer) : [Infinity];
    return /** @type {const} */ ([distance, trace]);
  }).sort(([a], [b]) => a - b);
  return away <= reach ? nearest : undefined;
}

/**
 * Returns whether the dot was placed. Only a drag may leave the plot's area.
 * @param {HTMLElement} plot
 * @param {{ clientX: number, clientY: number }} pointer
 */
function place(plot, { clientX, clientY }) {
  const found = measure(plot);
  if (!found) return false;
  const { area, ranges, onScreen } = found;
  // Where there is no dot to place, any press moves the nearest edge.
  const nearest = taken(plot, { clientX, clientY }, Infinity);
  const trace = pressed?.trace ?? (nearest?.track && nearest);
  if (pressed) pressed.trace = trace;
  const keys = trace?.ids ?? around(plot, "[data-sets]")?.dataset.sets?.split(" ") ?? [];
  const path = trace?.track ?? found.path;
  if (path) {
    const [away, setting] = nearestOn(onScreen(path), path.customdata ?? [], { clientX, clientY });
    if (!dragged && !trace?.track && away > REACH) return false;
    const typed = String(Number(setting.toFixed(trace?.track ? 0 : 2)));
    if (typed !== text(keys[0])) change({ [keys[0]]: typed });
    return true;
  }
  const shares = [(clientX - area.left) / area.width, (area.bottom - clientY) / area.height];
  if (!dragged && shares.some((share) => share < 0 || share > 1)) return false;
  const changes = ranges.map(([low, high], index) => {
    const places = Math.max(Math.ceil(-Math.log10((high - low) / 100) - 0.3), 0);
    const rounded = Number((low + shares[index] * (high - low)).toFixed(places));
    return [keys[index], String(Number(Math.min(Math.max(rounded, low), high).toPrecision(10)))];
  }).filter(([key, typed]) => key && typed !== text(key));
  if (changes.length) change(Object.fromEntries(changes));
  return true;
}

document.addEventListener("pointerdown", (event) => {
  const plot = around(event.target, PLOT);
  const reach = event.pointerType === "mouse" ? REACH / 2 : REACH;
  const trace = plot ? taken(plot, event, reach) : undefined;
  const takes = plot && !event.button && (event.pointerType === "mouse" || trace);
  pressed = takes ? { plot, x: event.clientX, y: event.clientY, trace } : null;
  // A click on a grip must not move the dot there.
  dragged = Boolean(takes && trace?.ids);
});

/** @param {TouchEvent} event */
const keepFromScrolling = (event) => pressed && event.cancelable && event.preventDefault();

/** On the plots alone, since such a listener makes the browser wait before it scrolls. */
export function watchHandles() {
  for (const plot of document.querySelectorAll(PLOT)) {
    /** @type {HTMLElement} */ (plot).addEventListener("touchstart", keepFromScrolling, {
      capture: true,
      passive: false,
    });
  }
}

document.addEventListener("pointermove", (event) => {
  if (!pressed) return;
  if (!dragged && Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) < 3) return;
  pressed.plot.setPointerCapture(event.pointerId);
  dragged = true;
  noteMove();
  place(pressed.plot, event);
});

for (const type of ["pointerup", "pointercancel"]) {
  document.addEventListener(type, () => (pressed = null));
}

onClick(PLOT, (plot, event) => {
  if (dragged || !place(plot, event)) return;
  setAttribute(find(around(plot, "[data-sets]")?.dataset.unfolds ?? ""), "open", "");
});
