// The address that holds the settings, and the browser's history.
import { all, byId, onClick, setAttribute } from "./dom.js";
import { recall, remember } from "./remembered.js";
import { change, declared, onChange, state, text } from "./settings.js";

// Servers refuse long addresses, so beyond this the settings go in the fragment, which is not sent.
const LONGEST_QUERY = 2000;
// Safari refuses more than a hundred history changes in half a minute. The pause leaves room for
// 76 that follow the settings, and the rest may make entries for the Back button.
const ADDRESS_PAUSE = 400;
const MOST_FOR_ENTRIES = 22;
const HALF_MINUTE = 30_000;
// While settings cannot be solved, this key holds those in which the view on screen differs.
const SHOWN = "shown";

/** @type {number[]} When the history was changed to make an entry. */
let forEntries = [];
let lastWritten = 0;
/** @type {number | undefined} */
let pending;

/** @param {[string, string][]} pairs */
const settingsAmong = (pairs) =>
  Object.fromEntries(pairs.filter(([key]) => Object.hasOwn(declared.defaults, key)));

export function readAddress() {
  const fragment = location.hash.includes("=") ? location.hash.slice(1) : "";
  const given = [...new URLSearchParams(location.search), ...new URLSearchParams(fragment)];
  state.query = { ...(recall("maths") === true && { maths: "1" }), ...settingsAmong(given) };
  const shown = given.find(([key]) => key === SHOWN);
  if (shown) state.good = { ...state.query, ...settingsAmong([...new URLSearchParams(shown[1])]) };
  const path = location.pathname.slice(declared.prefix.length).replace(/\/+$/, "");
  state.embedded = path === "embed";
  const page = state.embedded ? text("page") : path;
  state.page = Object.hasOwn(declared.pages, page) ? page : "";
}

// A link may show the maths, but only the visitor's own choice is remembered.
onChange((keys) => keys.includes("maths") && remember("maths", text("maths") === "1" || null));

/** @param {string[]} keys */
export const usual = (keys) => Object.fromEntries(keys.map((key) => [key, declared.defaults[key]]));

/** Another page opens without the slide, and without a lesson's own economy. */
const onLeaving = () => ({
  ...usual(declared.lecturers.filter((key) => key !== "projector")),
  ...state.moves.leave?.[2],
});

/** @param {string} typed */
const encode = (typed) =>
  encodeURIComponent(typed.replace(/\p{Surrogate}/gu, "\uFFFD"))
    .replace(/%2F|%3A|%3B/g, decodeURIComponent);

/**
 * A setting with a bad text goes into links with its last good one.
 * @param {import("./settings.js").Texts} changes
 */
export function address(page = state.embedded ? "embed" : state.page, changes = {}) {
  const [pairs, shown] = [/** @type {string[]} */ ([]), new URLSearchParams()];
  for (const [key, standard] of Object.entries(declared.defaults)) {
    const good = changes[key] ?? state.good[key] ?? standard;
    const typed = key in changes || state.unread.includes(key) ? good : text(key);
    if (typed !== standard || declared.always.includes(key)) pairs.push(`${key}=${encode(typed)}`);
    if (state.stuck && typed !== good && !declared.lecturers.includes(key)) shown.set(key, good);
  }
  if (`${shown}`) pairs.push(`${SHOWN}=${encode(`${shown}`)}`);
  const settings = pairs.join("&");
  const mark = settings.length > LONGEST_QUERY ? "#" : "?";
  return location.origin + declared.prefix + page + mark + settings;
}

/**
 * Returns whether the browser was asked. Its refusal costs only an address that is out of date.
 * @param {"pushState" | "replaceState"} method
 */
function record(method) {
  const { href } = new URL(address());
  if (method === "replaceState" && href === location.href) return false;
  try {
    history[method](null, "", href);
  } catch (error) {
    console.warn(error);
  }
  return true;
}

function write() {
  pending = undefined;
  lastWritten = performance.now();
  record("replaceState");
  for (const link of all("a[data-page]")) {
    setAttribute(link, "href", address(link.dataset.page, onLeaving()));
  }
  setAttribute(byId("full-site"), "href", address(state.page, { page: "", plot: "" }));
}

export function reload() {
  record("replaceState");
  location.reload();
}

/** Never at once, so that the plots are painted first. */
export function writeAddress() {
  pending ??= setTimeout(write, Math.max(lastWritten + ADDRESS_PAUSE - performance.now(), 100));
}

/**
 * Leaves the present state behind as an entry for the Back button.
 * @param {import("./settings.js").Texts} changes
 */
export function goTo(changes, page = state.page) {
  // A plan also leads to a live class's screen.
  if (!Object.hasOwn(declared.pages, page)) return location.assign(address(page, changes));
  const now = performance.now();
  forEntries = forEntries.filter((time) => now - time < HALF_MINUTE);
  const allowed = forEntries.length + 2 <= MOST_FOR_ENTRIES;
  if (allowed && record("replaceState")) forEntries.push(now);
  state.page = page;
  change(changes);
  if (allowed && record("pushState")) forEntries.push(now);
  writeAddress();
}

onClick("a[data-page]", (link, event) => {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  goTo(onLeaving(), link.dataset.page);
});

/** For a class: the economy that this page shows. A setting that it ignores stays behind. */
export function economyOnScreen() {
  const { pair, market } = declared.room;
  const inMarket = !byId("n-box").closest("[hidden]") || (state.moves.leave && text("g") !== "pi");
  const shown = new URLSearchParams(address().replace(/^[^?#]*./, ""));
  const keys = [...pair, ...(inMarket ? market : [])]
    .filter((key) => shown.has(key) && (key !== "weight" || state.page !== "schemes"));
  const settings = new URLSearchParams(keys.map((key) => [key, shown.get(key) ?? ""]));
  if (inMarket && !settings.has("n")) settings.set("n", declared.defaults.n);
  return `${settings}`;
}

onClick("#open-room", () => {
  record("replaceState");
  location.assign(`${declared.prefix}room#${new URLSearchParams({ settings: economyOnScreen() })}`);
});

// Following the link would replace the settings in the fragment.
onClick(".skip", (_, event) => {
  event.preventDefault();
  byId("page").focus();
});
