// Draws the server's figures in the page's theme: those on screen at once, the rest when idle.
(() => {
  const app = (window.clubgood ??= {});
  const INK = "#222222";
  const IDLE = 350;
  const CONFIG = { displayModeBar: false, displaylogo: false, showSendToCloud: false, doubleClick: false };
  const PAPER = { ink: INK, quiet: "#555555", rule: "#e4e4e4", paper: "#ffffff", size: 14, line: 2.2 };
  const figures = new Map();
  const stale = new Set();
  const onScreen = new Set();
  const sizes = new Map();
  let theme;
  let idle;

  const nameOf = (element) => element.closest("[data-plot]").dataset.plot;

  const pageTheme = () => {
    const style = getComputedStyle(document.body);
    const read = (name) => style.getPropertyValue(`--${name}`).trim();
    const [ink, quiet, rule, paper] = ["ink", "quiet", "rule", "paper"].map(read);
    return { ink, quiet, rule, paper, size: Number(read("plot-type")), line: Number(read("plot-line")) };
  };

  // Plotly's own way to keep a plot square stretches an axis whenever the range changes.
  const squareUp = (layout, margin, width, height) => {
    delete layout.yaxis.scaleanchor;
    const spare = width - margin.l - margin.r - (height - margin.t - margin.b);
    for (const side of spare > 0 ? "lr" : "tb") margin[side] += Math.abs(spare) / 2;
  };

  const themed = (figure, { ink, quiet, rule, paper, size, line }, width, height) => {
    const { data, layout } = JSON.parse(JSON.stringify(figure).replaceAll(INK, ink));
    const zoom = size / 12;
    const axis = { gridcolor: rule, linecolor: quiet, tickcolor: quiet, zerolinecolor: quiet };
    Object.assign(axis, { showline: true, zeroline: false, fixedrange: true, ticks: "outside", ticklen: 3 });
    const above = { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false };
    const margin = { l: 50, r: 14, t: 20, b: 40, ...layout.margin };
    for (const side in margin) margin[side] *= zoom;
    if (layout.yaxis.scaleanchor) squareUp(layout, margin, width, height);
    for (const trace of data) {
      trace.showlegend ??= false;
      if (trace.line) trace.line.width = (trace.line.width ?? 2.2) * (line / 2.2);
      if (trace.marker?.size) trace.marker.size *= zoom;
    }
    const styled = {
      showlegend: false,
      ...layout,
      margin,
      width,
      height,
      xaxis: { ...axis, ...layout.xaxis },
      yaxis: { ...axis, ...layout.yaxis },
      legend: { ...above, bgcolor: `${paper}00`, ...layout.legend },
      font: { family: "Helvetica Neue, Helvetica, Arial, sans-serif", size, color: ink },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      dragmode: false,
    };
    for (const { title } of [styled.xaxis, styled.yaxis]) {
      if (title) Object.assign(title, { font: { size, color: quiet }, standoff: 6 * zoom });
    }
    return { data, layout: styled };
  };

  const draw = (name) => {
    const element = app.byId(`${name}-plot`);
    const [width, height] = sizes.get(name) ?? [];
    if (!width || !figures.has(name)) return;
    stale.delete(name);
    if (!element.data) element.replaceChildren();
    if (!figures.get(name).data) return Plotly.purge(element);
    try {
      const { data, layout } = themed(figures.get(name), (theme ??= pageTheme()), width, height);
      Plotly.react(element, data, layout, CONFIG);
    } catch (error) {
      Plotly.purge(element);
      element.textContent = "This plot could not be drawn.";
      reportError(error);
    }
  };

  // Plots that the server skipped, and that can be seen by now.
  const folded = (name) => app.byId(`${name}-figure`).closest("details:not([open]), .offstage");
  const missed = () => app.leftOut.filter((name) => sizes.get(name)?.[0] && !folded(name));

  app.drawPlots = () => {
    for (const name of [...stale]) if (onScreen.has(name)) draw(name);
    clearTimeout(idle);
    const catchUp = () => missed().length && app.refresh({ catchUp: true });
    if (missed().some((name) => onScreen.has(name))) catchUp();
    idle = setTimeout(() => {
      for (const name of [...stale]) draw(name);
      catchUp();
    }, IDLE);
  };

  // True once every plot that has a place on the page shows the latest reply.
  app.drawn = () =>
    app.all(".plot").filter(app.isShown).map(nameOf)
      .every((name) => figures.has(name) && !stale.has(name) && !app.leftOut.includes(name));

  app.setPlot = (name, figure) => {
    figures.set(name, figure);
    stale.add(name);
  };

  // A costly plot that is off screen waits until the sliders rest.
  app.hiddenPlots = (catchUp) =>
    app.all("[data-plot]").flatMap((figure) => {
      const name = figure.dataset.plot;
      const postponed = !catchUp && figure.matches(".costly") && !onScreen.has(name);
      return folded(name) || postponed ? [name] : [];
    });

  const resizing = new ResizeObserver((entries) => {
    for (const { target, contentRect: box } of entries) {
      sizes.set(nameOf(target), [Math.floor(box.width), Math.floor(box.height)]);
      stale.add(nameOf(target));
    }
    app.drawPlots();
  });

  const scrolling = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
      onScreen[isIntersecting ? "add" : "delete"](nameOf(target));
    }
    app.drawPlots();
  });

  app.watchPlots = () => {
    for (const element of app.all(".plot")) {
      resizing.observe(element);
      scrolling.observe(element);
    }
  };

  app.dropPlots = () => {
    app.all(".plot").forEach((element) => Plotly.purge(element));
    for (const store of [figures, stale, onScreen, sizes]) store.clear();
    resizing.disconnect();
    scrolling.disconnect();
  };

  app.restyle = () => {
    theme = undefined;
    for (const name of figures.keys()) stale.add(name);
    app.drawPlots();
  };

  // Always dark on white, whatever the screen shows.
  app.saveImage = async (name, format) => {
    const figure = figures.get(name);
    if (!figure?.data) return app.say("notice", "There is no plot to save.");
    const [width, height] = figure.layout.yaxis.scaleanchor ? [560, 560] : [720, 480];
    const size = { format, width, height, scale: format === "png" ? 3 : 1 };
    const address = await Plotly.toImage(themed(figure, PAPER, width, height), size);
    const content = address.slice(address.indexOf(",") + 1);
    const bytes = format === "svg" ? decodeURIComponent(content) : Uint8Array.from(atob(content), (c) => c.charCodeAt(0));
    app.save(`clubgood-${name}.${format}`, new Blob([bytes]));
  };

  document.addEventListener("click", ({ target, clientX, clientY }) => {
    const element = target.closest("[data-sets] .plot");
    const area = element?.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (!area) return;
    const shares = [(clientX - area.left) / area.width, (area.bottom - clientY) / area.height];
    if (shares.some((share) => share < 0 || share > 1)) return;
    const { xaxis, yaxis } = element.layout;
    const texts = [xaxis.range, yaxis.range].map(([low, high], index) =>
      String(Number((low + shares[index] * (high - low)).toFixed(high - low < 0.5 ? 4 : 2))),
    );
    const { sets, unfolds } = element.closest("[data-sets]").dataset;
    const [first, second] = sets.split(" ");
    app.byId(unfolds)?.setAttribute("open", "");
    app.change({ [first]: texts[0], [second]: texts[1] });
  });

  document.addEventListener("toggle", () => app.drawPlots(), true);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", app.restyle);
})();
