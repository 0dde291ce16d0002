// Projector mode and the embed view, which show one plot at a time; sharing; downloads.
(() => {
  const app = (window.clubgood ??= {});
  const projecting = () => app.text("projector") === "1";
  const slides = () => app.all("[data-plot]:not(.unstaged), [data-slide]").filter((slide) => !slide.closest("[hidden]"));
  const nameOf = (slide) => slide?.dataset.plot ?? slide?.dataset.slide ?? "";
  const current = () => slides().find((slide) => nameOf(slide) === app.text("plot")) ?? slides()[0];
  let sharedPlot;
  let deliverPython;

  app.arrange = () => {
    const { classList } = document.body;
    const restyled = classList.contains("projector") !== projecting();
    classList.toggle("projector", projecting());
    classList.toggle("embedded", app.embedded);
    for (const element of app.all(".offstage, .onstage")) element.classList.remove("offstage", "onstage");
    const figure = (projecting() || app.embedded) && current();
    classList.toggle("staged", Boolean(figure));
    for (let element = figure; element && element.id !== "page"; element = element.parentElement) {
      element.classList.add("onstage");
      if (element.tagName === "DETAILS") element.open = true;
      for (const other of element.parentElement.children) {
        const stays = other.matches(`.headline, [data-with~="${nameOf(figure)}"]`);
        if (other !== element && !stays) other.classList.add("offstage");
      }
    }
    app.say("slide", figure ? `${slides().indexOf(figure) + 1} of ${slides().length}` : "");
    if (restyled) app.restyle();
  };

  const turn = (by) => {
    if (!slides().length) return document.querySelector(`[data-step="${by}"]`)?.click();
    const next = slides().at((slides().indexOf(current()) + by) % slides().length);
    if (next) app.change({ plot: nameOf(next) });
  };

  const openShare = (section, plot) => {
    sharedPlot = plot ?? nameOf(current());
    for (const id of ["link", "embed", "python"]) app.say(id, "");
    app.byId("qr").hidden = true;
    app.byId("share").dataset.section = section;
    app.byId("share").showModal();
    if (section === "python") copy("python", new Promise((resolve) => (deliverPython = resolve)));
    app.refresh();
  };

  // Safari writes to the clipboard only during the click, so text that is on its way is promised.
  const toClipboard = async (text) => {
    const needed = Promise.resolve(text).then((found) => found || Promise.reject(new Error("No text")));
    if (!window.ClipboardItem) return navigator.clipboard.writeText(await needed);
    const blob = needed.then((found) => new Blob([found], { type: "text/plain" }));
    return Promise.all([blob, navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })])]);
  };

  const copy = async (id, text = app.byId(id).textContent) => {
    const button = document.querySelector(`[data-copy="${id}"]`);
    try {
      await toClipboard(text);
      button.textContent = "Copied";
    } catch {
      if (!(await text)) return;
      // There is no clipboard on plain http, so leave the text ready for Ctrl+C.
      getSelection().selectAllChildren(app.byId(id));
      button.textContent = "Selected: press Ctrl+C";
    }
    setTimeout(() => (button.textContent = "Copy"), 2500);
  };

  app.showShare = ({ python, qr }, failure) => {
    const source = app.address("embed", { page: app.page, plot: sharedPlot, projector: "0" });
    const frame = `<iframe src="${source.replaceAll("&", "&amp;")}" title="Clubgood" width="900" height="560"></iframe>`;
    const notes = [
      failure ?? (qr ? "Scan it to open this very view." : "This link is too long for a QR code."),
      app.page === "data" ? "The link holds your settings but not your data." : "",
      /^(localhost|127\.|\[::1\])/.test(location.hostname) ? "This address works only on this computer; a class needs a hosted Clubgood." : "",
    ];
    Object.entries({ python, link: app.address(), embed: frame }).forEach(([id, text]) => app.say(id, text));
    app.say("share-note", notes.join(" "));
    Object.assign(app.byId("qr"), { hidden: !qr }, qr && { src: qr });
    deliverPython?.(python);
  };

  const download = (button) => {
    const name = button.closest("[data-plot]").dataset.plot;
    const format = button.dataset.download;
    button.closest("details").open = false;
    if (format === "embed") openShare("link", name);
    else if (format === "svg" || format === "png") app.saveImage(name, format);
    else app.refresh({ file: `${name}.${format}` });
  };

  document.addEventListener("click", ({ target }) => {
    for (const menu of app.all(".downloads[open]")) if (!menu.contains(target)) menu.open = false;
    const button = target.closest("button");
    if (!button) return;
    if (button.dataset.turn) turn(Number(button.dataset.turn));
    if (button.dataset.download) download(button);
    if (button.dataset.file) app.refresh({ file: button.dataset.file });
    if (button.dataset.copy) copy(button.dataset.copy);
    if (button.id === "open-share") openShare("link");
    if (button.id === "open-python") openShare("python");
    if (button.id === "close-share") app.byId("share").close();
  });

  document.addEventListener("keydown", ({ key, target, altKey, metaKey }) => {
    if (!app.defaults || !projecting() || app.byId("share").open || altKey || metaKey) return;
    if (key === "Escape") app.change({ projector: "0", plot: "" });
    // The keys belong to a slider or box while it has the focus.
    const by = { ArrowLeft: -1, ArrowRight: 1, PageUp: -1, PageDown: 1 }[key];
    if (by && !target.matches("input, select, textarea")) turn(by);
  });
})();
