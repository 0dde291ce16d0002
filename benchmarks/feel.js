// Runs in the home page: slider steps and drags against bare Plotly.react on the same figures.
(async () => {
  const slider = document.getElementById("pi-slider");
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const rest = (ms) => new Promise((done) => setTimeout(done, ms));
  const median = (times) => times.sort((a, b) => a - b)[times.length >> 1];
  const move = (value) => {
    setValue.call(slider, value);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  };

  const react = Plotly.react;
  let calls = [];
  let onDraw = () => {};
  Plotly.react = (element, ...figure) => {
    calls.push([element, JSON.stringify(figure)]);
    onDraw();
    return react(element, ...figure);
  };
  const replay = (frame) =>
    frame.forEach(([element, figure]) => react(element, ...JSON.parse(figure)));

  const frames = [];
  const [steps, bare] = [[], []];
  for (let step = 0; step < 40; step++) {
    calls = [];
    await rest(60);
    let start = performance.now();
    await new Promise((done) => {
      onDraw = done;
      move(0.3 + step * 0.01);
    });
    await painted();
    steps.push(performance.now() - start);
    frames.push(calls);
    if (!step) continue;
    replay(frames.at(-2));
    await rest(60);
    start = performance.now();
    replay(frames.at(-1));
    await painted();
    bare.push(performance.now() - start);
  }

  const rate = async (each, count) => {
    const start = performance.now();
    for (let frame = 0; performance.now() - start < 4000; frame++) {
      each(frame);
      await painted();
    }
    return (count() * 1000) / (performance.now() - start);
  };
  let replayed = 0;
  const bareRate = await rate((frame) => (replay(frames[frame % 40]), replayed++), () => replayed);
  calls = [];
  // Only new regions count: a plot is also drawn again when its held axis is let go.
  const redraws = () =>
    calls.filter(([element]) => element.id === "regions-plot")
      .map(([, figure]) => JSON.stringify(JSON.parse(figure)[0]))
      .filter((traces, index, all) => traces !== all[index - 1]).length;
  const dragRate = await rate((frame) => move(0.3 + (frame % 79) * 0.005), redraws);
  move(0.625);
  Plotly.react = react;
  return { step: median(steps), bare: median(bare), plots: frames[1].length, bareRate, dragRate };
});
