// One request in flight, then the latest state. The gate reopens after any failure.
//
// It calls the Dash callback itself: the renderer cannot say that a request has failed.
(() => {
  const app = (window.clubgood ??= {});
  const SLOW = 400;
  const PATIENCE = 60_000;
  const RETRY_PAUSES = [500, 1000, 2000, 4000];
  const LOST = "The connection to the server was lost. Your settings are kept; trying again…";
  // Folded or costly plots, which a page opens without.
  const LATER = ["lie", "steepening", "share"];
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

  const post = async (value) => {
    const response = await fetch(`${app.prefix}_dash-update-component`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      cache: "no-store",
      signal: AbortSignal.timeout(PATIENCE),
      body: JSON.stringify({
        output: "reply.data",
        outputs: { id: "reply", property: "data" },
        inputs: [{ id: "request", property: "data", value }],
        changedPropIds: ["request.data"],
      }),
    });
    return { status: response.status, body: await response.json() };
  };

  const send = async () => {
    const extra = waiting;
    const fresh = app.mounted !== app.page;
    const request = {
      page: app.page,
      fresh,
      query: { ...app.query },
      good: app.good,
      hidden: fresh ? LATER : app.hiddenPlots(extra.catchUp),
      have: fresh ? {} : app.have,
      file: extra.file,
      link: app.byId("share").open ? app.address() : undefined,
      ...app.uploadFor(app.page),
    };
    [waiting, flying] = [null, true];
    clearTimeout(retry);
    app.showBusy(true);
    const { status, body } = await post(request).catch(() => ({}));
    answered = status === 200 && !body.response.reply.data.unsolved;
    try {
      if (status === 200) {
        failures = 0;
        app.say("connection", "");
        if (request.page === app.page) await app.show(body.response.reply.data, request);
      } else if (status && status !== 503 && body.error) {
        app.say("notice", `${body.error} The last good view is kept.`);
      } else {
        app.say("connection", status === 503 && body.error ? `${body.error} Waiting…` : LOST);
        app.writeAddress();
        const pause = RETRY_PAUSES[Math.min(failures++, RETRY_PAUSES.length - 1)];
        retry = setTimeout(() => app.refresh({ file: extra.file }), pause);
      }
    } finally {
      flying = false;
      app.showBusy(false);
      // The server works on the next step while the browser draws this one.
      if (waiting) send();
      app.drawPlots();
      app.showTexts();
    }
  };
})();
