// Makes each request, and puts each reply in its places.
import { reload, writeAddress } from "./address.js";
import { watchCaptions } from "./captions.js";
import { fillSlots, showControls, showErrors, showOwnControls, showSettings } from "./controls.js";
import { keepErrorInView } from "./dock.js";
import { all, byId, reveal, say, setAttribute, toTheTop, until } from "./dom.js";
import { watchHandles } from "./handles.js";
import { withoutMarkdownIfOld } from "./markdown.js";
import { isReply } from "./messages.js";
import { allPlotsBut, drawPlots, dropPlots, takePlots, watchPlots } from "./plots.js";
import { asASlide } from "./presenting.js";
import { saveFile } from "./saving.js";
import { complaint } from "./server.js";
import { declared, state } from "./settings.js";
import { sharedLink, showShare, wantsPython } from "./share.js";
import { arrange } from "./stage.js";
import { followUpload, mountUpload, uploadForRequest } from "./upload.js";

/** @type {string | null} The page whose skeleton is in place. */
let mounted = null;
let hasResults = false;
let dashIsDrawing = false;
/** @type {import("./settings.js").Texts} Fingerprints of the plots and panels in place. */
let have = {};
/** @type {import("./settings.js").Texts} */
let unpainted = {};
/** @type {import("./settings.js").Texts} The settings of the results in place. */
let solved = {};

export const isMounted = () => mounted === state.page;

/** The next request is then a first one, for which the server fills in a lesson's economy. */
export const openAfresh = () => (mounted = null);

/** @type {import("./gate.js").Page["request"]} */
export function request({ file, plots, refines = false }) {
  const fresh = !isMounted() && !file;
  return {
    page: state.page,
    fresh,
    quick: fresh,
    draft: !(file || refines || wantsPython()),
    refines,
    query: (plots || file) && !fresh ? solved : { ...state.query },
    good: state.good,
    hidden: fresh ? [] : allPlotsBut(plots),
    have: fresh ? {} : have,
    file,
    link: plots || file ? undefined : sharedLink(),
    ...uploadForRequest(),
  };
}

/**
 * @param {string} id
 * @param {object | null} children
 */
const render = (id, children) =>
  dash_clientside.set_props(id, { children: children && withoutMarkdownIfOld(children) });

/** @param {string} page */
function clearFor(page) {
  dropPlots();
  [mounted, hasResults, have, state.moves] = [null, false, {}, {}];
  render("page", null);
  document.title = `${declared.pages[page]} · Clubgood`;
  for (const link of all("nav a")) {
    if (link.dataset.page === page) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

/**
 * @param {string} page
 * @param {object} skeleton
 */
async function mount(page, skeleton) {
  // Once Dash has failed to draw a page, it draws no other.
  if (dashIsDrawing) reload();
  dashIsDrawing = true;
  // Emptying the page first keeps React from reusing elements that the script has filled.
  clearFor(page);
  await until(() => !byId("page").firstChild);
  render("page", skeleton);
  await until(() => byId("page").querySelector("h1"));
  [mounted, dashIsDrawing] = [page, false];
  toTheTop();
  fillSlots();
  watchPlots();
  watchCaptions();
  watchHandles();
  mountUpload();
}

/**
 * @param {string} id
 * @param {object} children
 */
function showPanel(id, children) {
  const panel = byId(id);
  const focused = all("button", panel).findIndex((button) => button === document.activeElement);
  render(id, children);
  // A keyboard user keeps their place when the button they pressed is drawn anew.
  if (focused < 0) return;
  setTimeout(() => {
    if (document.activeElement !== document.body) return;
    const buttons = all("button", panel);
    (buttons[focused] ?? buttons[0])?.focus();
  }, 50);
}

/**
 * @param {import("./messages.js").Results} results
 * @param {boolean} catchesUp
 */
function showResults(results, catchesUp) {
  takePlots(results, catchesUp);
  for (const [id, [fingerprint]] of Object.entries(results.plots)) have[id] = fingerprint;
  if (catchesUp && results.draft) {
    // The rest of the page may be refined already.
    for (const name of results.worked) {
      unpainted[`${name}-caption`] = results.texts[`${name}-caption`];
    }
    return;
  }
  for (const [id, visible] of Object.entries(results.visible)) reveal(byId(id), visible);
  const emptied = all("p[data-optional]").map(({ id }) => [id, ""]);
  unpainted = { ...Object.fromEntries(emptied), ...results.texts };
  for (const [id, [label, changes]] of Object.entries(results.buttons)) {
    say(id, label);
    setAttribute(byId(id), "data-set", JSON.stringify(changes));
  }
  for (const [id, [fingerprint, children]] of Object.entries(results.panels)) {
    showPanel(id, children);
    have[id] = fingerprint;
  }
  for (const image of all("img[data-optional]")) {
    const source = results.images[image.id];
    reveal(image, source);
    if (source) setAttribute(image, "src", source);
  }
  hasResults = true;
}

/** @param {string} message */
function announce(message, withWhatIsKept = true) {
  const kept = hasResults ? " The last good view is kept." : " Your settings are kept.";
  say("failure-message", message && withWhatIsKept ? message + kept : message);
  reveal(byId("failure"), message);
}

/** @param {import("./messages.js").Reply} reply */
const causeOf = (reply) => reply.error ?? Object.values(reply.errors).join(" ");

/** @param {import("./messages.js").Reply} reply For the settings already shown. */
function catchUp(reply) {
  if (reply.unsolved) return announce(`${causeOf(reply)} What is shown stays unfinished.`, false);
  showResults(reply, true);
  // A value that was chosen for the visitor is refined too.
  const { sliders, placeholders, stops } = reply;
  if (!reply.draft) showControls({ sliders, placeholders, stops, errors: state.errors }, solved);
  if (reply.error) announce(reply.error, false);
}

/** @type {import("./gate.js").Page["takeFile"]} */
export async function takeFile(answer) {
  const { body } = answer;
  if (body.file) return await saveFile(body.file);
  const cause = isReply(body, request({})) ? causeOf(body) : complaint(answer);
  announce(`Nothing was saved. ${cause}`, false);
}

/** @param {import("./settings.js").Texts} query */
const isInPlace = (query) =>
  hasResults && Object.keys({ ...query, ...solved }).every((key) => query[key] === solved[key]);

/** @type {import("./gate.js").Page["show"]} */
export async function show(reply, { page, query, link, draft }, catchesUp) {
  asASlide(reply);
  if (catchesUp && !reply.skeleton) return catchUp(reply);
  if (reply.unsolved && !reply.skeleton && !draft && isInPlace(query)) {
    if (link) showShare(undefined, causeOf(reply));
    return announce(`Nothing was copied. ${causeOf(reply)}`, false);
  }
  const asked = { ...query, ...reply.adopted };
  if (reply.skeleton) {
    await mount(page, reply.skeleton);
    Object.assign(state.query, reply.adopted);
    showSettings();
  }
  followUpload();
  showControls(reply, asked);
  let rearranged = Boolean(reply.skeleton);
  if (!reply.unsolved) {
    showResults(reply, false);
    solved = { ...asked, ...reply.standIns };
    rearranged ||= Boolean(state.moves.leave || reply.moves.leave) ||
      Object.keys(reply.visible).length > 0;
    state.moves = reply.moves;
    state.good = Object.fromEntries(
      Object.keys(solved)
        .map((key) => [key, reply.unread?.includes(key) ? state.good[key] : solved[key]])
        .filter(([, typed]) => typed !== undefined),
    );
  }
  state.unread = reply.unread ?? [];
  state.stuck = reply.unsolved ? hasResults && !reply.error : Boolean(reply.standIns);
  const notices = showErrors(reply.errors);
  keepErrorInView();
  if (reply.unsolved && hasResults && !reply.error) {
    notices.push("The results are those of your last good settings.");
  }
  if (!reply.unsolved && reply.notice) notices.push(reply.notice);
  say("notice", notices.join(" "));
  announce(reply.error ?? "", reply.unsolved === true);
  state.errors = reply.errors;
  if (link) showShare(reply.unsolved ? undefined : reply.share);
  if (rearranged) arrange();
  writeAddress();
}

/**
 * Without any reply a new page stays empty, but the settings can still be changed.
 * @param {string} message Empty while the gate tries again by itself.
 */
export function showFailure(message) {
  // Part of a reply may have been shown, so the next one must bring everything.
  have = {};
  if (!isMounted()) {
    clearFor(state.page);
    showOwnControls();
  }
  announce(message);
  if (message && sharedLink()) showShare();
  writeAddress();
}

/** Words follow the plots: changed first, they would make Plotly lay the page out twice. */
export function paint() {
  drawPlots();
  for (const [id, text] of Object.entries(unpainted)) say(id, text);
  unpainted = {};
}
