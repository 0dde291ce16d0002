// The Your data page: sends a file to be read, and keeps the reading in this browser.
(() => {
  const app = (window.clubgood ??= {});
  // The record is { format, source: { label, bytes }, choices: { column, decimal }, reading },
  // where reading is the server's answer. Raise this, and migrate on loading, if that changes.
  const FORMAT = 1;
  const MARKS = { ".": "Decimal point: 1,234.5", ",": "Decimal comma: 1.234,5" };
  const STORE_PATIENCE = 2000;
  let stored = null;
  let attempts = 0;

  const inStore = (use) =>
    new Promise((resolve, reject) => {
      const opening = indexedDB.open("clubgood", 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore("uploads");
      opening.onerror = () => reject(opening.error);
      opening.onsuccess = () => {
        const transaction = opening.result.transaction("uploads", "readwrite");
        const request = use(transaction.objectStore("uploads"));
        transaction.oncomplete = () => resolve(request.result);
        transaction.onabort = () => reject(transaction.error);
        opening.result.close();
      };
    });

  // A browser's store can stall without ever failing.
  const inTime = (work) =>
    Promise.race([work.then(() => true, () => false), new Promise((resolve) => setTimeout(resolve, STORE_PATIENCE, false))]);

  const isReading = (reading) =>
    typeof reading?.values === "string" && [reading.columns, reading.warnings].every(Array.isArray) && Number.isInteger(reading.skippedCount);

  let late = false;
  const loaded = inTime(
    inStore((store) => store.get("current")).then((record) => {
      if (attempts || record?.format !== FORMAT || !record.source || !isReading(record.reading)) return;
      stored = record;
      if (!late || app.page !== app.upload?.page) return;
      showReading();
      app.refresh();
    }),
  ).then(() => (late = true));

  app.uploadFor = async (page) => {
    if (page !== app.upload?.page) return {};
    await loaded;
    if (!stored) return {};
    const { values, names } = stored.reading;
    return { values, names: app.text(app.upload.namesWhen[0]) === app.upload.namesWhen[1] ? names : "" };
  };

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  const chooser = (label, options, chosen, choose) => {
    const select = element("select", { onchange: () => choose(select.value) });
    select.setAttribute("aria-label", label);
    select.append(...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
    return select;
  };

  const showReading = () => {
    if (!app.byId("reading")) return;
    app.byId("reading").hidden = !stored;
    if (!stored) return;
    const { reading, source, choices } = stored;
    const skipped = reading.skippedCount;
    app.say("reading-summary", `${source.label}: ${reading.summary}${skipped ? "" : " No row was skipped."}`);
    app.say("skipped-summary", `${skipped.toLocaleString("en")} ${skipped === 1 ? "row was" : "rows were"} skipped`);
    app.say("skipped", reading.skipped);
    Object.assign(app.byId("skipped-rows"), { hidden: !skipped, open: skipped <= 10 });
    const warnings = reading.warnings.map((textContent) => element("li", { textContent, className: "fails" }));
    app.byId("reading-warnings").replaceChildren(...warnings);
    const columns = reading.columns.map((name) => [name, `Column: ${name}`]);
    app.byId("rereading").replaceChildren(
      chooser("Column", columns, reading.column, (column) => read(source, { column })),
      chooser("Number format", Object.entries(MARKS), reading.decimal, (decimal) => read(source, { ...choices, decimal })),
    );
  };

  const refuse = (message, buttons = []) => {
    const kept = stored && message ? " Your earlier data is still in place." : "";
    app.say("upload-error", message + kept);
    app.byId("upload-choices")?.replaceChildren(...buttons);
    showReading();
  };

  const read = async (source, choices = {}, failures = 0) => {
    const attempt = ++attempts;
    const headers = { "X-Column": encodeURIComponent(choices.column ?? ""), "X-Decimal": choices.decimal ?? "" };
    app.showBusy(true);
    const response = await fetch(`${app.prefix}upload`, { method: "POST", headers, body: source.bytes }).catch(() => null);
    const reading = (await response?.json().catch(() => null)) ?? {};
    app.showBusy(false);
    if (attempt !== attempts) return;
    if (response?.status === 503) {
      setTimeout(() => attempt === attempts && read(source, choices, failures + 1), app.retryPause(failures));
      return refuse(`${source.label}: The server is busy. Trying again…`);
    }
    if (!response) return refuse(`${source.label}: The connection to the server was lost. Try again.`);
    if (response.status === 413) return refuse(`${source.label}: The server refused it as too large.`);
    if (!isReading(reading)) {
      const buttons = (reading.choices ?? []).map((choice) =>
        element("button", {
          textContent: reading.option === "decimal" ? MARKS[choice] : choice,
          onclick: () => read(source, { ...choices, [reading.option]: choice }),
        }),
      );
      return refuse(`${source.label}: ${reading.error ?? "The server's reply could not be understood."}`, buttons);
    }
    stored = { format: FORMAT, source, choices, reading };
    const kept = await inTime(inStore((store) => store.put(stored, "current")));
    refuse("");
    if (!kept) app.say("upload-error", "This browser has not stored the data, so a reload may lose it.");
    app.refresh();
  };

  const take = async (blob, label) => {
    if (!blob) return;
    const limit = Number(app.byId("file-slot").dataset.limit);
    if (blob.size > limit) {
      return refuse(`${label} has ${(blob.size / 2 ** 20).toFixed(1)} MB; the limit is ${limit / 2 ** 20} MB.`);
    }
    const bytes = await blob.arrayBuffer().catch(() => null);
    return bytes ? read({ label, bytes }) : refuse(`${label} could not be opened as a file.`);
  };

  app.mountUpload = () => {
    const input = element("input", { type: "file", id: "file" });
    input.onchange = () => take(input.files[0], input.files[0]?.name).then(() => (input.value = ""));
    app.byId("file-slot").replaceChildren(input);
    app.byId("use-pasted").onclick = () => take(new Blob([app.byId("pasted").value]), "Pasted text");
    app.byId("use-example").onclick = () =>
      fetch(`${app.prefix}assets/invented-survey.csv`)
        .then(async (response) => take(await response.blob(), "Invented example, not real people"))
        .catch(() => refuse("The connection to the server was lost. Try again."));
    app.byId("forget").onclick = async () => {
      stored = null;
      attempts++;
      const removed = await inTime(inStore((store) => store.delete("current")));
      refuse("");
      if (!removed) app.say("upload-error", "This browser may still hold the data. Clear this site's data to be sure.");
      app.refresh();
    };
    showReading();
  };

  for (const type of ["dragover", "drop"]) {
    document.addEventListener(type, (event) => {
      if (app.mounted !== app.upload?.page || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const [file] = event.dataTransfer.files;
      if (type === "drop") take(file, file?.name);
    });
  }
})();
