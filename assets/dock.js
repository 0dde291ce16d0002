// On a phone the settings are a dock under the thumb. The control in use, its message and a plot
// stay on screen together, also above a keyboard.

import { all, around, byId, find, isShown, onClick } from "./dom.js";

// In pixels: the room left around a plot or a control that is brought into view.
const GAP = 4;
// A plot still counts as watched if it lies off the screen by less than this share of its height.
const NEARBY = 0.5;

/** @type {HTMLElement | undefined} The plot that the visitor was looking at. */
let watched;
/** @type {HTMLElement | null} */
let inUse = null;
let dragging = false;

const isDocked = () => Boolean(find("fold")?.offsetParent);

/** The plot with the largest share of its height on screen above the dock, if any is near. */
function mostVisiblePlot() {
  const edge = byId("rail").getBoundingClientRect().top;
  const shares = all(".plot").filter(isShown).map((plot) => {
    const { top, bottom, height } = plot.getBoundingClientRect();
    return { plot, share: (Math.min(bottom, edge) - Math.max(top, 0)) / height };
  });
  return shares.filter(({ share }) => share > -NEARBY).sort((a, b) => b.share - a.share)[0]?.plot;
}

/**
 * The dock grows if the control and its message need more than its height, and scrolls to them.
 * @param {HTMLElement | null} control
 */
function showInDock(control) {
  const dials = byId("dials");
  dials.style.setProperty("--needed", `${(control?.offsetHeight ?? 0) + 2 * GAP}px`);
  if (!control) return;
  const [inner, outer] = [control.getBoundingClientRect(), dials.getBoundingClientRect()];
  dials.scrollTop += Math.min(
    Math.max(inner.bottom + GAP - outer.bottom, 0),
    inner.top - outer.top,
  );
}

/** @param {HTMLElement | null} [control] Null if it has to stay where the finger is. */
function fit(control = inUse) {
  if (!isDocked()) return;
  const [{ style }, rail] = [document.documentElement, byId("rail")];
  // On an iPhone the keyboard covers the page instead of making it shorter.
  const { height = innerHeight, offsetTop = 0, scale = 1 } = visualViewport ?? {};
  const covered = scale > 1.01 ? 0 : Math.max(innerHeight - height - offsetTop, 0);
  style.setProperty("--keyboard", `${covered}px`);
  if (control) showInDock(control);
  const room = innerHeight - covered - offsetTop - rail.offsetHeight;
  style.setProperty("--above-dock", `${room - 2 * GAP}px`);
  if (!watched?.isConnected) return;
  const { top, bottom } = watched.getBoundingClientRect();
  const down = Math.max(bottom + GAP - offsetTop - room, 0);
  scrollBy(0, Math.min(down, top - offsetTop - GAP));
}

/** An error in the dock must not lie out of sight while old results stay up. */
export function keepErrorInView() {
  const [failed] = all("#dials .control .error:not(:empty)").map((error) =>
    around(error, ".control")
  );
  if ((!failed && !byId("dials").style.length) || !isDocked()) return;
  if (failed && !inUse?.querySelector(".error:not(:empty)")) showInDock(failed);
  else if (failed) fit();
  else byId("dials").style.removeProperty("--needed");
}

document.addEventListener("focusin", ({ target }) => {
  inUse = around(target, "#dials .control");
  watched = inUse && isDocked() ? mostVisiblePlot() : undefined;
  if (inUse && !around(target, "[type=range], button")) fit();
});
document.addEventListener("input", ({ target }) => {
  // Once for each drag. Not every browser gives a slider the focus.
  if (!around(target, "#dials [type=range]") || dragging) return;
  [dragging, watched] = [true, isDocked() ? mostVisiblePlot() : undefined];
  fit(null);
});
document.addEventListener("change", () => (dragging = false));
visualViewport?.addEventListener("resize", () => fit());

onClick("#fold", (button) => {
  const folded = document.body.classList.toggle("folded");
  button.setAttribute("aria-expanded", String(!folded));
  watched = undefined;
  fit(null);
});
onClick("#enlarge", (button) => {
  watched = mostVisiblePlot();
  button.textContent = document.body.classList.toggle("enlarged") ? "Less room" : "More room";
  fit(null);
});
