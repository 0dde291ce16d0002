// What this browser keeps between visits, apart from an upload. Storage may be full or barred.

/** @param {string} name */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(`clubgood:${name}`) ?? "null");
  } catch {
    return null;
  }
}

/**
 * Returns whether the browser has kept it.
 * @param {string} name
 * @param {unknown} content Null forgets it.
 */
export function remember(name, content) {
  try {
    if (content === null) localStorage.removeItem(`clubgood:${name}`);
    else localStorage.setItem(`clubgood:${name}`, JSON.stringify(content));
    return true;
  } catch {
    return false;
  }
}
