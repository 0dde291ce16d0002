// The settings, as the texts that were typed, and the address that holds them.
(() => {
  const app = (window.clubgood ??= {});
  // Safari refuses more than a hundred history changes in half a minute. The pause leaves room for
  // 76 that follow the settings, and the rest may make entries for the Back button.
  const ADDRESS_PAUSE = 400;
  const HALF_MINUTE = 30_000;
  const MOST_FOR_ENTRIES = 22;
  let forEntries = [];
  // Servers refuse long addresses, so beyond this the settings go in the fragment, which is not sent.
  const LONGEST_QUERY = 2000;
  let lastWritten = 0;
  let pending;

  app.byId = (id) => document.getElementById(id);
  app.all = (selector, root = document) => [...root.querySelectorAll(selector)];
  app.isShown = (element) =>
    Boolean(element?.getClientRects().length) && !element.closest("details:not([open])");
  app.text = (key) => app.query[key] ?? app.defaults[key];

  app.readAddress = () => {
    const fragment = location.hash.includes("=") ? location.hash.slice(1) : "";
    const given = [...new URLSearchParams(location.search), ...new URLSearchParams(fragment)];
    app.query = Object.fromEntries(given.filter(([key]) => Object.hasOwn(app.defaults, key)));
    const path = location.pathname.slice(app.prefix.length).replace(/\/+$/, "");
    app.embedded = path === "embed";
    const page = app.embedded ? app.text("page") : path;
    app.page = Object.hasOwn(app.pages, page) ? page : "";
  };

  // A setting with a bad text goes into links with its last good one.
  app.address = (page = app.embedded ? "embed" : app.page, changes = {}) => {
    const encode = (text) =>
      encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\uFFFD")).replace(/%2F|%3A|%3B/g, decodeURIComponent);
    const pairs = Object.entries(app.defaults).flatMap(([key, usual]) => {
      const text = changes[key] ?? (key in app.errors ? (app.good[key] ?? usual) : app.text(key));
      return text !== usual || app.always.includes(key) ? [`${key}=${encode(text)}`] : [];
    });
    const settings = pairs.join("&");
    return `${location.origin}${app.prefix}${page}${settings.length > LONGEST_QUERY ? "#" : "?"}${settings}`;
  };

  // Returns whether the browser was asked. Its refusal costs only an address that is out of date.
  const record = (method) => {
    const address = new URL(app.address()).href;
    if (method === "replaceState" && address === location.href) return false;
    try {
      history[method](null, "", address);
    } catch (error) {
      console.warn(error);
    }
    return true;
  };

  const write = () => {
    pending = null;
    lastWritten = performance.now();
    record("replaceState");
    for (const link of app.all("nav a")) link.href = app.address(link.dataset.page, { plot: "" });
    app.byId("full-site").href = app.address(app.page, { page: "", plot: "" });
  };

  // Never at once, so that the plots are painted first.
  app.writeAddress = () => {
    pending ??= setTimeout(write, Math.max(lastWritten + ADDRESS_PAUSE - performance.now(), 100));
  };

  // Leaves the state before `move` behind as an entry for the Back button.
  app.asNewEntry = (move) => {
    const now = performance.now();
    forEntries = forEntries.filter((time) => now - time < HALF_MINUTE);
    const allowed = forEntries.length + 2 <= MOST_FOR_ENTRIES;
    if (allowed && record("replaceState")) forEntries.push(now);
    move();
    if (allowed && record("pushState")) forEntries.push(now);
    app.writeAddress();
  };

  app.change = (changes) => {
    for (const [key, text] of Object.entries(changes)) {
      if (text === app.defaults[key]) delete app.query[key];
      else app.query[key] = text;
    }
    if ("projector" in changes || "plot" in changes) app.arrange();
    app.refresh();
    app.showSettings(Object.keys(changes));
  };

  app.goTo = (page) =>
    app.asNewEntry(() => {
      app.page = page;
      app.change({ plot: "" });
    });

  // Following the link would replace the settings in the fragment.
  document.addEventListener("click", (event) => {
    if (!event.target.matches(".skip")) return;
    event.preventDefault();
    app.byId("page").focus();
  });

  addEventListener("popstate", () => {
    if (!app.defaults) return;
    app.readAddress();
    app.arrange();
    app.refresh();
    app.showSettings();
  });
})();
