// A plot's Save menu, and the tools of a narrow window. A click elsewhere or Escape closes them.
import { all, around, byId, onClick } from "./dom.js";

const OPENERS = ".downloads[open] > summary, #open-tools[aria-expanded=true]";

/** @param {HTMLElement} opener */
function close(opener) {
  if (opener.id === "open-tools") opener.setAttribute("aria-expanded", "false");
  else opener.parentElement?.removeAttribute("open");
}

onClick("html", (_, { target }) => {
  const tools = byId("open-tools");
  const opens = target === tools && tools.getAttribute("aria-expanded") === "false";
  const clicked = around(target, ".downloads");
  for (const opener of all(OPENERS)) if (opener.parentElement !== clicked) close(opener);
  if (opens) tools.setAttribute("aria-expanded", "true");
});

document.addEventListener("keydown", (event) => {
  const [opener] = all(OPENERS);
  if (event.key !== "Escape" || !opener) return;
  // This Escape must not leave the projector too.
  event.stopPropagation();
  close(opener);
  opener.focus();
}, true);
