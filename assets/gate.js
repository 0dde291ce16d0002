// One request in flight, then the latest state. The gate reopens after any failure.
//
// It calls the Dash callback itself: the renderer cannot say that a request has failed.
(() => {
  const app = (window.clubgood ??= {});
  const SLOW = 400;
  const PATIENCE = 60_000;
  const RETRY_PAUSES = [500, 1000, 2000, 4000];
  const LOST = "The connection to the server was lost. Your settings are kept; trying again…";
  const GARBLED = "The server's reply could not be understood.";
  // No answer at all, or one that says to ask again.
  const PASSING = [0, 429, 502, 503, 504];
  let waiting = null;
  let flying = false;
  let failures = 0;
  // Asking again for the same settings is pointless if they brought no view.
  let answered = false;
  let retry;
  let slow;

  app.idle = () => !flying && !waiting;

  app.showBusy = (busy) => {
    if (busy) slow ??= setTimeout(() => (app.byId("busy").textContent = "Working…"), SLOW);
    else {
      clearTimeout(slow);
      slow = undefined;
      app.say("busy", "");
    }
  };

  // `extra.file` asks for a download; `extra.catchUp` only for plots that were left out.
  app.refresh = (extra = {}) => {
    if (extra.catchUp && !(app.idle() && answered)) return;
    waiting = { file: waiting?.file, ...extra };
    if (!flying) send();
  };

  app.retryPause = (failed) => RETRY_PAUSES[Math.min(failed, RETRY_PAUSES.length - 1)];

  const post = async (value) => {
    const patience = new AbortController();
    const timer = setTimeout(() => patience.abort(), PATIENCE);
    const response = await fetch(`${app.prefix}api/view`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      cache: "no-store",
      signal: patience.signal,
      body: JSON.stringify({ given: value }),
    });
    const text = await response.text();
    clearTimeout(timer);
    try {
      const body = JSON.parse(text);
      return { status: response.status, body: body ?? {} };
    } catch {
      return { status: response.status, body: {} };
    }
  };

  const isObject = (part) => typeof part === "object" && part !== null;
  const isReply = (body, { fresh }) =>
    isObject(body.errors) && (!fresh || isObject(body.skeleton?.props)) && (body.unsolved || isObject(body.plots));

  const exchange = async (extra) => {
    const { page } = app;
    const fresh = app.mounted !== page;
    const upload = await app.uploadFor(page);
    const request = {
      page,
      fresh,
      query: { ...app.query },
      good: app.good,
      quick: fresh,
      hidden: fresh ? [] : app.hiddenPlots(extra.catchUp),
      have: fresh ? {} : app.have,
      file: extra.file,
      link: app.byId("share").open ? app.address() : undefined,
      ...upload,
    };
    const { status, body } = await post(request).catch(() => ({ status: 0, body: {} }));
    if (page !== app.page) return;
    if (PASSING.includes(status)) {
      app.say("connection", status === 503 && body.error ? `${body.error} Waiting…` : LOST);
      retry = setTimeout(() => app.refresh({ file: extra.file }), app.retryPause(failures++));
      return app.showFailure("");
    }
    failures = 0;
    app.say("connection", "");
    if (!isReply(body, request)) {
      return app.showFailure(body.error ?? (status === 200 ? GARBLED : `The server answered with status ${status}.`));
    }
    await app.show(body, request);
    answered = !body.unsolved;
  };

  const send = async () => {
    const extra = waiting;
    [waiting, flying, answered] = [null, true, false];
    clearTimeout(retry);
    app.showBusy(true);
    try {
      await exchange(extra);
    } catch (error) {
      console.warn(error);
      // Part of the reply may have been shown, so the next one must bring everything.
      app.have = {};
      app.showFailure(GARBLED);
    } finally {
      flying = false;
      app.showBusy(false);
      // The server works on the next step while the browser draws this one.
      if (waiting) send();
      app.drawPlots();
      app.showTexts();
    }
  };

  document.addEventListener("click", ({ target }) => target.id === "try-again" && app.refresh());
})();
