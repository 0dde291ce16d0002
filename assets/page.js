// Starts the app, and puts each reply in its places. Text is only ever set as text.
(() => {
  const app = (window.clubgood ??= {});
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const until = async (ready, looks = 1000) => {
    for (let look = 0; !ready(); look++) {
      if (look === looks) throw new Error("The page was not drawn.");
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  };
  let hasResults = false;

  app.say = (id, text) => {
    const element = app.byId(id);
    if (element && element.textContent !== text) element.textContent = text;
  };

  // Words follow the plots: changed first, they would make Plotly lay the page out twice.
  let texts = {};
  app.showTexts = () => {
    for (const [id, text] of Object.entries(texts)) app.say(id, text);
    texts = {};
  };

  app.save = (name, blob) => {
    const link = Object.assign(document.createElement("a"), { download: name });
    link.href = URL.createObjectURL(blob);
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };

  const vacate = (page) => {
    app.dropPlots();
    [app.mounted, hasResults] = [null, false];
    setProps("page", { children: null });
    document.title = `${app.pages[page]} · Clubgood`;
    for (const link of app.all("nav a")) {
      if (link.dataset.page === page) link.setAttribute("aria-current", "page");
      else link.removeAttribute("aria-current");
    }
  };

  const mount = async (reply, page) => {
    // Emptying the page first keeps React from reusing elements that the script has filled.
    vacate(page);
    await until(() => !app.byId("page").firstChild);
    setProps("page", { children: app.withoutMarkdownIfOld(reply.skeleton) });
    await until(() => app.byId("page").querySelector("h1"));
    Object.assign(app, { mounted: page, have: {}, query: { ...app.query, ...reply.adopted } });
    scrollTo(0, 0);
    app.fillSlots();
    app.showSettings();
    app.watchPlots();
    if (page === app.upload.page) app.mountUpload();
  };

  const showPanel = (id, children) => {
    const panel = app.byId(id);
    const focused = app.all("button", panel).indexOf(document.activeElement);
    setProps(id, { children });
    // A keyboard user keeps their place when the button they pressed is drawn anew.
    if (focused < 0) return;
    setTimeout(() => {
      if (document.activeElement !== document.body) return;
      const buttons = app.all("button", panel);
      (buttons[focused] ?? buttons[0])?.focus();
    }, 50);
  };

  const showContents = (reply) => {
    for (const [id, visible] of Object.entries(reply.visible)) app.byId(id).hidden = !visible;
    texts = { ...Object.fromEntries(app.all("p[data-optional]").map(({ id }) => [id, ""])), ...reply.texts };
    for (const [id, [label, changes]] of Object.entries(reply.buttons)) {
      app.say(id, label);
      app.byId(id).dataset.set = JSON.stringify(changes);
    }
    for (const [id, [fingerprint, children]] of Object.entries(reply.panels)) {
      app.have[id] = fingerprint;
      showPanel(id, children);
    }
    for (const [name, [fingerprint, figure]] of Object.entries(reply.plots)) {
      app.have[name] = fingerprint;
      app.setPlot(name, figure);
    }
    for (const image of app.all("img[data-optional]")) {
      const source = reply.images[image.id];
      image.hidden = !source;
      if (source && image.src !== source) image.src = source;
    }
    if (reply.share) app.showShare(reply.share);
    if (reply.file) app.save(reply.file[0], new Blob([reply.file[1]], { type: "text/plain" }));
  };

  const announce = (message) => {
    app.say("failure-message", message);
    if (message) app.showShare({ python: "", qr: null }, message);
    if (app.byId("failure").hidden !== !message) app.byId("failure").hidden = !message;
  };

  const whatIsKept = () => (hasResults ? "The last good view is kept." : "Your settings are kept.");

  // Without any reply there is no page, but the settings can still be changed.
  app.showFailure = (message) => {
    if (app.mounted !== app.page) {
      vacate(app.page);
      app.showOwnControls();
    }
    announce(message && `${message} ${whatIsKept()}`);
    app.writeAddress();
  };

  app.show = async (reply, request) => {
    if (reply.skeleton) await mount(reply, request.page);
    const asked = { ...request.query, ...reply.adopted };
    app.showControls(reply, asked);
    if (!reply.unsolved) {
      showContents(reply);
      hasResults = true;
      const good = Object.keys(asked).map((key) => [key, key in reply.errors ? app.good[key] : asked[key]]);
      app.good = Object.fromEntries(good.filter(([, text]) => text !== undefined));
      app.leftOut = reply.leftOut;
    }
    const notices = app.showErrors(reply.errors);
    if (reply.unsolved && hasResults && !reply.error) notices.push("The results are those of your last good settings.");
    announce(reply.error && reply.unsolved ? `${reply.error} ${whatIsKept()}` : (reply.error ?? ""));
    app.say("notice", notices.join(" "));
    app.errors = reply.errors;
    if (reply.skeleton || Object.keys(reply.visible ?? {}).length) app.arrange();
    app.writeAddress();
  };

  const start = async (declared) => {
    if (app.defaults) return;
    Object.assign(app, declared, { errors: {}, good: {}, have: {}, leftOut: [], mounted: null });
    app.readAddress();
    await until(() => app.byId("rail"), Infinity);
    app.fillSlots();
    app.arrange();
    app.refresh();
  };

  window.dash_clientside ??= {};
  window.dash_clientside.clubgood = { start: (declared) => void start(declared) };
})();
