// Forward and back: through a lesson or the plan if there is one, or else through a page's plots.
import { goTo } from "./address.js";
import { all, around, byId, CLICKER_KEYS, isShown, onClick, toTheTop, until } from "./dom.js";
import { idle } from "./gate.js";
import { isMounted, openAfresh } from "./page.js";
import { change, state } from "./settings.js";
import { guided, neighbour, projecting } from "./stage.js";
import { isBorrowing } from "./upload.js";

/** @type {Promise<void>} Presses take turns, since each slide names the ones beside it. */
let pressed = Promise.resolve();

/** @param {NonNullable<import("./messages.js").Moves["next"]>} move */
export function follow([, page, changes]) {
  if (changes.lesson && changes.stop) openAfresh();
  goTo(changes, page);
}

/** @param {"previous" | "next" | "leave"} way */
async function go(way) {
  await until(() => idle() && isMounted() && !isBorrowing());
  const move = state.moves[way];
  const waiting = way === "next" && all("[data-next]").find(isShown);
  if (waiting) return waiting.click();
  // A focus ring left on a choice would look like a hint at the next answer.
  if (!around(document.activeElement, ".stage-bar")) byId("page").focus({ preventScroll: true });
  if (move) follow(move);
  else if (!guided()) change({ plot: neighbour(way === "next" ? 1 : -1) });
  toTheTop();
}

/** @param {"previous" | "next" | "leave"} way */
function press(way) {
  pressed = pressed.then(() => go(way)).catch(console.warn);
}

for (const way of /** @type {const} */ (["previous", "next", "leave"])) {
  onClick(`#${way}`, () => press(way));
}

document.addEventListener("keydown", (event) => {
  const { key, target, altKey, ctrlKey, metaKey, repeat } = event;
  if (around(target, "#plan-editor")) return;
  if (!(projecting() || guided()) || altKey || ctrlKey || metaKey) return;
  const [dialog] = /** @type {HTMLDialogElement[]} */ (all("dialog[open]"));
  if (key === "Escape" && projecting() && !dialog) {
    change({ projector: "0", ...(guided() ? {} : { plot: "" }) });
  }
  // The arrows belong to a slider or box while it has the focus.
  if (
    !CLICKER_KEYS[key] ||
    (key.startsWith("Arrow") && around(target, "input, select, textarea, pre"))
  ) {
    return;
  }
  const hasSlides = guided() || neighbour(1) || all("[data-next]").some(isShown);
  if (!dialog && !hasSlides) return;
  event.preventDefault();
  if (repeat) return;
  if (dialog) dialog.close();
  else press(CLICKER_KEYS[key]);
});

// Once the hand lets go of a slider, a clicker's arrows turn slides again.
document.addEventListener("pointerup", ({ target }) => {
  if (projecting()) around(target, "[type=range]")?.blur();
});
