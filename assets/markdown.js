// Dash's Markdown needs lookbehind in regular expressions, which Safari lacks before 16.4.
// There its text is shown plainly, with formulas written on one line.

/** @type {Record<string, string>} */
const SIGNS = { theta: "θ", pi: "π", psi: "ψ", varphi: "φ", sum: "Σ", partial: "∂" };

function hasLookbehind() {
  try {
    return new RegExp("(?<!a)b").test("b");
  } catch {
    return false;
  }
}

/** @param {string} text */
const onOneLine = (text) =>
  text
    .replace(/\\frac\{(.*?)\}\{(.*?)\}/g, "($1)/($2)")
    .replace(/\\([a-z]+)/g, (_, name) => SIGNS[name] ?? name)
    .replace(/\\[, ]/g, " ")
    .replaceAll("$", "");

/**
 * @param {object} components
 * @returns {object}
 */
export function withoutMarkdownIfOld(components) {
  if (hasLookbehind()) return components;
  return JSON.parse(
    JSON.stringify(components),
    (_, part) => part?.type === "Markdown" ? onOneLine(part.props.children) : part,
  );
}
