// Under a moving hand a caption keeps the room that it has needed.
// Otherwise its plot would change size, and be drawn again, with every other step.
import { all } from "./dom.js";
import { isHolding, onLetGo } from "./hand.js";

const CAPTIONS = "figcaption, .probe";

const growing = new ResizeObserver((entries) => {
  if (!isHolding()) return;
  for (const { target, borderBoxSize: [{ blockSize }] } of entries) {
    if (target instanceof HTMLElement) target.style.minHeight = `${blockSize}px`;
  }
});

export function watchCaptions() {
  growing.disconnect();
  for (const caption of all(CAPTIONS)) growing.observe(caption);
}

onLetGo(() => all(CAPTIONS).forEach((caption) => caption.style.removeProperty("min-height")));
