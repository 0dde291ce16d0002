// Finding and changing elements. Text is only ever set as text, and only if it has changed.

/** @type {Record<string, "previous" | "next">} */
export const CLICKER_KEYS = {
  PageUp: "previous",
  ArrowLeft: "previous",
  ArrowUp: "previous",
  PageDown: "next",
  ArrowRight: "next",
  ArrowDown: "next",
};

/** @param {string} id */
export const find = (id) => document.getElementById(id);

/**
 * An element that must be there.
 * @param {string} id
 */
export function byId(id) {
  const element = find(id);
  if (!element) throw new Error(`The page has no element "${id}".`);
  return element;
}

/**
 * @param {string} selector
 * @param {ParentNode} root
 */
export const all = (
  selector,
  root = document,
) => /** @type {HTMLElement[]} */ ([...root.querySelectorAll(selector)]);

/**
 * The nearest match among a target and its ancestors.
 * @param {EventTarget | null} target
 * @param {string} selector
 * @returns {HTMLElement | null}
 */
export const around = (target, selector) =>
  target instanceof Element ? target.closest(selector) : null;

/**
 * Also for elements that do not exist yet.
 * @param {string} selector
 * @param {(element: HTMLElement, event: MouseEvent) => void} handle
 */
export function onClick(selector, handle) {
  document.addEventListener("click", (event) => {
    const element = around(event.target, selector);
    if (element) handle(element, event);
  });
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const create = (tag, properties) => Object.assign(document.createElement(tag), properties);

/**
 * @param {keyof HTMLElementTagNameMap} tag
 * @param {string} className
 * @param {(string | Node | false | undefined)[]} parts
 */
export function made(tag, className, ...parts) {
  const element = create(tag, className ? { className } : {});
  for (const part of parts) if (part) element.append(part);
  return element;
}

/**
 * @param {string} id
 * @param {string} text
 */
export function say(id, text) {
  const element = find(id);
  if (!element || element.textContent === text) return;
  // Keeping the node spares the browser from working out styles again.
  const [words, ...others] = element.childNodes;
  if (text && words instanceof Text && !others.length) words.data = text;
  else element.textContent = text;
}

/**
 * @param {Element | null | undefined} element
 * @param {string} name
 * @param {string} value
 */
export function setAttribute(element, name, value) {
  if (element && element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/**
 * @param {Element} element
 * @param {unknown} shown
 */
export const reveal = (element, shown) => element.toggleAttribute("hidden", !shown);

/** @param {Element | null} element */
export const isShown = (element) =>
  Boolean(element?.getClientRects().length) && !around(element, "details:not([open])");

/** A slide scrolls by itself, where the window is too small for it. */
export function toTheTop() {
  scrollTo(0, 0);
  byId("page").scrollTo(0, 0);
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Waits for Dash to draw something.
 * @param {() => unknown} ready
 */
export async function until(ready, looks = 1000) {
  for (let look = 0; !ready(); look++) {
    if (look === looks) throw new Error("The page was not drawn.");
    await pause(10);
  }
}

/**
 * @param {string} name
 * @param {Blob} blob
 */
export function save(name, blob) {
  const link = create("a", { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
