// During and after a drag, a caption keeps the room that it has needed.
// Otherwise its plot would change size with every other step, and when the hand lets go.
import { all } from "./dom.js";
import { movedByHand } from "./hand.js";
import { onChange } from "./settings.js";

const CAPTIONS = "figcaption, .probe";

const growing = new ResizeObserver((entries) => {
  if (!movedByHand()) return;
  for (const { target, borderBoxSize: [{ blockSize }] } of entries) {
    if (target instanceof HTMLElement) target.style.minHeight = `${blockSize}px`;
  }
});

export function watchCaptions() {
  growing.disconnect();
  for (const caption of all(CAPTIONS)) growing.observe(caption);
}

function giveRoomBack() {
  for (const caption of all(CAPTIONS)) caption.style.removeProperty("min-height");
}

onChange(() => movedByHand() || giveRoomBack());
addEventListener("resize", giveRoomBack);
