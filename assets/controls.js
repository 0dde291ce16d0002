// Sliders, boxes and buttons: what they change, and how they show the state.
(() => {
  const app = (window.clubgood ??= {});
  const TYPING_PAUSE = 700;
  const SWEEP_SECONDS = 8;
  let typing;
  let sweep;

  const keyOf = (element) => element.closest("[data-key]")?.dataset.key;
  const setAttribute = (element, name, value) => {
    if (element && element.getAttribute(name) !== value) element.setAttribute(name, value);
  };

  const sliderText = (slider, position) => {
    if (slider.closest(".logarithmic")) return String(Math.round(10 ** position));
    return String(Number(Number(position).toPrecision(10)));
  };

  app.fillSlots = () => {
    for (const slot of app.all(".slot:empty")) {
      const input = slot.appendChild(document.createElement("input"));
      for (const pair of Object.entries(JSON.parse(slot.dataset.input))) input.setAttribute(...pair);
    }
  };

  app.showSettings = (keys = Object.keys(app.defaults)) => {
    for (const key of keys) {
      const text = app.text(key);
      const box = app.byId(`${key}-box`);
      for (const button of app.all(`[data-switch="${key}"]`)) {
        setAttribute(button, "aria-pressed", String(text === "1"));
      }
      if (text !== app.defaults[key]) box?.closest("#rail details")?.setAttribute("open", "");
      if (box?.matches("input, select") && box.value !== text) box.value = text;
      setAttribute(app.byId(`${key}-slider`), "aria-valuetext", text || "chosen for you");
    }
  };

  // `asked` is the state that the reply belongs to; a slider that has moved since is left alone.
  app.showControls = (reply, asked) => {
    for (const control of app.all(".control")) {
      const key = control.dataset.key;
      const shown = reply.shown?.includes(key) ?? !control.hidden;
      const hidden = !(shown || key in reply.errors);
      if (control.hidden !== hidden) control.hidden = hidden;
    }
    for (const group of app.all("[data-shown-with]")) {
      const { hidden } = app.byId(`${group.dataset.shownWith}-box`).closest(".control");
      if (group.hidden !== hidden) group.hidden = hidden;
    }
    const departed = ([key, text]) => app.text(key) !== text;
    for (const menu of app.all("[data-presets]")) {
      if (menu.value && Object.entries(JSON.parse(menu.value)).some(departed)) menu.value = "";
    }
    for (const [key, [min, max, step, value]] of Object.entries(reply.sliders ?? {})) {
      const slider = app.byId(`${key}-slider`);
      if (!slider || asked[key] !== app.query[key]) continue;
      const position = Math.min(Math.max(value, min), max);
      const reshaped = Number(slider.max) !== max || Number(slider.min) !== min;
      const moved = Math.abs(slider.value - position) > step / 2;
      if (reshaped || (moved && sliderText(slider, slider.value) !== app.text(key))) {
        Object.assign(slider, { min, max, step, value: position });
      }
    }
    for (const [key, text] of Object.entries(reply.placeholders ?? {})) {
      setAttribute(app.byId(`${key}-box`), "placeholder", text);
    }
  };

  // With no word from the server: the basic controls, and those of every changed setting.
  app.showOwnControls = () => {
    const shown = [...app.always, ...Object.keys(app.query)];
    for (const key of shown) {
      const slider = app.byId(`${key}-slider`);
      const [above, below = 1] = app.text(key).replace(",", ".").split("/").map(Number);
      const position = slider?.closest(".logarithmic") ? Math.log10(above / below) : above / below;
      if (slider && Number.isFinite(position)) slider.value = position;
    }
    app.showControls({ shown, errors: {} }, app.query);
    app.showSettings();
  };

  // Returns the messages that have no visible control to stand beside.
  app.showErrors = (errors) => {
    const homeless = [];
    for (const key of new Set([...Object.keys(app.errors), ...Object.keys(errors)])) {
      const place = app.byId(`${key}-error`);
      setAttribute(app.byId(`${key}-box`), "aria-invalid", String(key in errors));
      setAttribute(app.byId(`${key}-box`), "aria-describedby", `${key}-error`);
      if (place && place.textContent !== (errors[key] ?? "")) place.textContent = errors[key] ?? "";
      if (!(key in errors)) continue;
      place?.closest("details")?.setAttribute("open", "");
      if (!app.isShown(place)) homeless.push(errors[key]);
    }
    return homeless;
  };

  const commit = (box) => {
    clearTimeout(typing);
    const key = keyOf(box);
    if (box.value !== app.text(key)) app.change({ [key]: box.value });
  };

  const stopSweep = () => {
    cancelAnimationFrame(sweep?.frame);
    sweep?.button.setAttribute("aria-pressed", "false");
    sweep = null;
  };

  const startSweep = (button) => {
    const key = button.dataset.sweep;
    const slider = app.byId(`${key}-slider`);
    const [min, max, step] = [slider.min, slider.max, slider.step].map(Number);
    const begun = performance.now();
    const advance = () => {
      const share = Math.min((performance.now() - begun) / 1000 / SWEEP_SECONDS, 1);
      const position = min + Math.round((share * (max - min)) / step) * step;
      const text = sliderText(slider, position);
      if (text !== app.text(key) && (app.idle() || share === 1)) {
        slider.value = position;
        app.change({ [key]: text });
      }
      if (share < 1) sweep.frame = requestAnimationFrame(advance);
      else stopSweep();
    };
    button.setAttribute("aria-pressed", "true");
    sweep = { button };
    advance();
  };

  const onInput = ({ target }) => {
    if (target.tagName !== "INPUT" || !keyOf(target)) return;
    stopSweep();
    if (target.type === "range") {
      app.change({ [keyOf(target)]: sliderText(target, target.value) });
    } else {
      clearTimeout(typing);
      typing = setTimeout(() => commit(target), TYPING_PAUSE);
    }
  };

  const onChange = ({ target }) => {
    if (target.matches("[data-presets]") && target.value) app.change(JSON.parse(target.value));
    else if (keyOf(target) && target.type !== "range") commit(target);
  };

  const onClick = (event) => {
    const target = event.target.closest("button, nav a");
    if (!target) return;
    const { set, push, help, page, sweep: swept, switch: switched } = target.dataset;
    const wasSweeping = sweep?.button === target;
    stopSweep();
    if (swept && !wasSweeping) startSweep(target);
    if (switched) app.change({ [switched]: app.text(switched) === "1" ? "0" : "1" });
    if (set && push) app.asNewEntry(() => app.change(JSON.parse(set)));
    else if (set) app.change(JSON.parse(set));
    if (help) {
      const hint = app.byId(`${help}-help`);
      hint.hidden = !hint.hidden;
      target.setAttribute("aria-expanded", String(!hint.hidden));
    }
    if (page !== undefined && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      app.goTo(page);
    }
  };

  document.addEventListener("input", onInput);
  document.addEventListener("change", onChange);
  document.addEventListener("click", onClick);
  document.addEventListener("keydown", ({ key, target }) => {
    if (key === "Enter" && target.type === "text" && keyOf(target)) commit(target);
  });
})();
