// The share dialog, and downloads.
import { address, usual } from "./address.js";
import { all, around, byId, onClick, reveal, say, setAttribute } from "./dom.js";
import { refresh } from "./gate.js";
import { plotAround } from "./plots.js";
import { declared, state, text } from "./settings.js";
import { currentSlide } from "./stage.js";

const LOCAL = /^(localhost|127\.|\[::1\])/;

let sharedPlot = "";
/** @type {((python: string) => void) | undefined} */
let deliverPython;

const dialog = () => /** @type {HTMLDialogElement} */ (byId("share"));

/** The view without the projector or the lecturer's place. In a lesson, the open question. */
function studentsLink() {
  if (state.page !== "learn" || !state.moves.leave) {
    return address(
      undefined,
      usual(declared.lecturers.filter((key) => !state.embedded || key !== "plot")),
    );
  }
  const place = new URLSearchParams({ lesson: text("lesson"), step: text("step") });
  return `${location.origin}${declared.prefix}learn?${place}`;
}

export const sharedLink = () => dialog().open ? studentsLink() : undefined;

/** A script must hold the refined numbers; a QR code should not wait for them. */
export const wantsPython = () => dialog().open && dialog().dataset.section === "python";

/**
 * Safari writes to the clipboard only during the click, so text that is on its way is promised.
 * @param {Promise<string>} coming
 */
async function toClipboard(coming) {
  const { clipboard } = navigator;
  if (!clipboard) throw new Error("There is no clipboard on plain http.");
  const text = coming.then((found) => found || Promise.reject(new Error("Nothing to copy.")));
  if (!("ClipboardItem" in globalThis)) return clipboard.writeText(await text);
  const blob = text.then((found) => new Blob([found], { type: "text/plain" }));
  await Promise.all([blob, clipboard.write([new ClipboardItem({ "text/plain": blob })])]);
}

/** @param {string} id */
async function copy(id, coming = Promise.resolve(byId(id).textContent ?? "")) {
  const [button] = all(`[data-copy="${id}"]`);
  try {
    await toClipboard(coming);
    button.textContent = "Copied";
  } catch {
    if (!(await coming)) return;
    getSelection()?.selectAllChildren(byId(id));
    button.textContent = "Selected: press Ctrl+C";
  }
  setTimeout(() => (button.textContent = "Copy"), 2500);
}

/** @param {"link" | "python" | "qr"} section */
function openShare(section, plot = currentSlide()) {
  sharedPlot = plot;
  for (const id of ["link", "embed"]) say(id, "");
  say("python", "# Working out the numbers in full…");
  reveal(byId("qr"), false);
  dialog().dataset.section = section;
  dialog().showModal();
  if (section === "python") copy("python", new Promise((resolve) => (deliverPython = resolve)));
  refresh();
}

/** @param {import("./messages.js").Results["share"]} [share] Missing if there is no view. */
export function showShare(share, cause = "These settings could not be worked out.") {
  const source = address("embed", {
    page: state.page,
    plot: sharedPlot,
    projector: "0",
    part: "",
  })
    .replaceAll("&", "&amp;");
  const notes = [
    share?.qr && "Scan it to open this on your own device.",
    share && !share.qr && "This link is too long for a QR code.",
    state.page === declared.upload.page && "The link holds your settings but not your data.",
    LOCAL.test(location.hostname) &&
    "This address works only on this computer; a class needs a hosted Clubgood.",
  ];
  say("share-note", notes.filter(Boolean).join(" "));
  say("link", studentsLink());
  say("embed", `<iframe src="${source}" title="Clubgood" width="900" height="560"></iframe>`);
  say("python", share?.python ?? `# ${cause}`);
  reveal(byId("qr"), share?.qr);
  if (share?.qr) setAttribute(byId("qr"), "src", share.qr);
  deliverPython?.(share?.python ?? "");
}

onClick("[data-download]", (button) => {
  const [name, format] = [plotAround(button), button.dataset.download];
  around(button, "details")?.removeAttribute("open");
  if (format === "embed") openShare("link", name);
  else refresh({ file: `${name}.${format}` });
});

onClick("[data-file]", ({ dataset }) => refresh({ file: dataset.file }));
onClick("[data-copy]", ({ dataset }) => copy(dataset.copy ?? ""));
onClick("#open-share", () => openShare("link"));
onClick("#open-python", () => openShare("python"));
onClick("#close-share", () => dialog().close());
onClick("#open-qr", () => openShare("qr"));
