// The Room menu: everything that the lecturer does between the slides.
import { all, byId, create, made, onClick, reveal, save, say, setAttribute } from "../dom.js";
import { disown, owned } from "../owned.js";
import { queryOf, ROOM, stopsOf, viewOf } from "../plan.js";
import { call } from "../room_api.js";
import { declared } from "./api.js";
import { openAnother, privateLink } from "./owning.js";
import { redraw } from "./parts.js";
import { ask, currentRound, currentStop, latestRound, refresh, session } from "./session.js";
import { start, turnTo } from "./steps.js";

export const dialog = /** @type {HTMLDialogElement} */ (byId("menu"));
const [roundMenu, addressMenu] = /** @type {HTMLSelectElement[]} */ (
  ["shown-round", "chosen-address"].map(byId)
);

/** @param {string} text @param {number} value @param {number} chosen */
const option = (text, value, chosen) =>
  create("option", { textContent: text, value: String(value), selected: value === chosen });

/** @param {number} milliseconds */
const day = (milliseconds) =>
  new Date(milliseconds).toLocaleDateString("en", { day: "numeric", month: "long" });

/** @param {import("./messages.js").Room["players"]} players */
function showPlayers(players) {
  // In place, so that a list which grows under the pointer keeps its buttons where they are.
  const list = byId("players");
  const listed = new Map(all("li", list).map((item) => [Number(item.dataset.seat), item]));
  for (const { seat, name } of players) {
    if (listed.delete(seat)) continue;
    const button = create("button", { textContent: "Remove", className: "link" });
    button.setAttribute("aria-label", `Remove ${name}`);
    list.appendChild(made("li", "", name, button)).dataset.seat = String(seat);
  }
  for (const item of listed.values()) item.remove();
}

/** @param {import("./messages.js").Room} room */
export function showMenu(room) {
  for (const id of ["dashboard", "change"]) {
    setAttribute(byId(id), "href", `${declared.prefix}${room.page}#${room.settings}`);
  }
  if (!dialog.open) return;
  const ways = session.invitation?.ways ?? [];
  const others = owned().filter(({ code }) => code !== room.code);
  say("menu-title", `Room ${room.code}`);
  say(
    "about",
    `Economy: ${room.economy}. ` +
      `The room is deleted on ${day(1000 * room.expires)}.`,
  );
  say("lock", room.locked ? "Unlock the room" : "Lock the room");
  say("players-title", `Players (${room.joined})`);
  reveal(byId("dismiss"), room.simulated);
  reveal(byId("again"), currentRound() && !latestRound()?.open);
  reveal(byId("addresses"), ways.length > 1);
  reveal(byId("other-rooms"), others.length);
  showPlayers(room.players);
  redraw(roundMenu, [room.rounds.length, session.round], () => [
    option("The QR code", 0, session.round),
    ...room.rounds.map(({ round, title }) => option(`${round}. ${title}`, round, session.round)),
  ]);
  redraw(addressMenu, ways, () => ways.map((way, n) => option(way.site, n, session.way)));
  redraw(byId("rooms"), others.map(({ code }) => code), () =>
    others.map(({ code, since }) => {
      const link = create("a", { href: `${declared.prefix}room?code=${code}`, textContent: code });
      return made("li", "", link, day(since));
    }));
}

/** The number of the plan's first stop that is in the room. */
const inTheRoom = () =>
  1 + stopsOf(session.place.name).findIndex((stop) => viewOf(stop)[0] === ROOM);

async function copyLink() {
  if (!session.owned) return;
  const site = session.invitation?.ways[session.way].site ?? location.origin + declared.prefix;
  const link = privateLink(session.owned, site, currentStop() && queryOf(session.place));
  try {
    await navigator.clipboard.writeText(link);
    say("menu-note", "Copied. Whoever has this link controls the room.");
  } catch {
    // Plain http has no clipboard. The link is never shown, since a class may be watching.
    const box = dialog.appendChild(create("input", { value: link, className: "unseen" }));
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    say(
      "menu-note",
      copied
        ? "Copied. Whoever has this link controls the room."
        : "This browser would not copy it.",
    );
  }
}

async function download() {
  const { code, key } = session.owned ?? {};
  const { status, error, text } = await call("GET", `/${code}/export.csv`, key, undefined, 120_000);
  if (status !== 200) {
    return say("menu-note", `No file was saved. ${status ? error : "The download broke off."}`);
  }
  // The byte-order mark tells Excel that the text is UTF-8.
  save(`clubgood-${code}.csv`, new Blob(["\ufeff", text], { type: "text/csv" }));
}

async function deleteRoom() {
  const code = session.room?.code ?? "";
  if (!confirm(`Delete room ${code} with all its results? This cannot be undone.`)) return;
  if (!(await ask("DELETE", "")).body) return;
  disown(code);
  Object.assign(session, { room: null, owned: undefined, isGone: true });
  session.obstacle = "The room is deleted.";
}

/** @param {(work: () => unknown) => void} perform Does the work, then redraws the screen. */
export function wireMenu(perform) {
  /** @param {string} selector @param {(button: HTMLElement) => unknown} work */
  const on = (selector, work) => onClick(selector, (button) => perform(() => work(button)));
  /** @param {Parameters<typeof ask>} request */
  const change = (...request) => ask(...request).then(refresh);
  on("#open-menu", () => dialog.showModal());
  on("#close-menu", () => dialog.close());
  on("#lock", () => change("PUT", "/lock", { locked: !session.room?.locked }));
  on("[data-simulate]", () => change("POST", "/simulated"));
  on("#dismiss", async () => {
    await change("DELETE", "/simulated");
    // Their rounds no longer count as played, and leave the comparison.
    session.shown.clear();
    await turnTo(currentRound()?.rehearsal ? 0 : session.round);
  });
  on(
    "#players button",
    (button) => change("DELETE", `/seats/${button.parentElement?.dataset.seat}`),
  );
  on("#download", download);
  on("#delete", deleteRoom);
  on("#again", () => {
    const round = currentRound();
    dialog.close();
    return round && start({ settings: round.settings || undefined, ...round.asked });
  });
  onClick("#copy-link", copyLink);
  onClick(".new-room", () => {
    const first = currentStop() ? queryOf({ ...session.place, number: inTheRoom() }) : "";
    openAnother(session.room?.settings ?? "", first);
  });
  roundMenu.onchange = () => perform(() => turnTo(Number(roundMenu.value)));
  addressMenu.onchange = () => perform(() => (session.way = Number(addressMenu.value)));
}
