// Runs in a page: how many new pictures a second it shows while one setting moves in every frame.
(async ({ slider: key, from, to, watched, sweep, dot }) => {
  const SECONDS = 4;
  const frame = () => new Promise(requestAnimationFrame);
  const rate = async (each) => {
    const start = performance.now();
    let count = 0;
    for (let index = 0; performance.now() - start < 1000 * SECONDS; index++) {
      await frame();
      count += each(index);
    }
    return (count * 1000) / (performance.now() - start);
  };
  const screen = await rate(() => 1);

  // A frame counts if every watched element has changed since the last one that counted.
  const changed = new Set();
  const observers = watched.map((id) => {
    const observer = new MutationObserver(() => changed.add(id));
    const all = { subtree: true, attributes: true, childList: true, characterData: true };
    observer.observe(document.getElementById(id), all);
    return observer;
  });
  // No observer sees a canvas change, but it is cleared before each new picture.
  const pens = CanvasRenderingContext2D.prototype;
  const { clearRect } = pens;
  pens.clearRect = function (...area) {
    if (watched.includes(this.canvas.parentElement.id)) changed.add(this.canvas.parentElement.id);
    clearRect.apply(this, area);
  };
  const isNew = () => changed.size === watched.length && (changed.clear(), true);

  const slider = document.getElementById(`${key}-slider`);
  const plot = document.getElementById(watched[0]);
  const point = (type, share) => {
    const { left, top, width, height } = plot.querySelector(".nsewdrag").getBoundingClientRect();
    const where = { clientX: left + share * width, clientY: top + (1.1 - share) * height };
    plot.dispatchEvent(
      new PointerEvent(type, { ...where, bubbles: true, pointerType: "mouse", pointerId: 1 }),
    );
  };
  const move = (index) => {
    // There and back in two seconds.
    const share = Math.abs((index % 120) / 60 - 1);
    if (dot) return point("pointermove", 0.15 + 0.8 * share);
    slider.value = to + share * (from - to);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };
  const toggleSweep = () => document.querySelector(`[data-sweep=${key}]`).click();
  if (sweep) toggleSweep();
  if (dot) point("pointerdown", 0.5);
  const ours = await rate((index) => (sweep || move(index), isNew()));
  if (sweep) toggleSweep();
  if (dot) point("pointerup", 0.5);
  for (const observer of observers) observer.disconnect();
  pens.clearRect = clearRect;
  return { screen, ours };
});
