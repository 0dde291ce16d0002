// Dash's Markdown needs lookbehind in regular expressions, which Safari lacks before 16.4.
// There its text is shown plainly, with formulas written on one line.
(() => {
  const app = (window.clubgood ??= {});
  const SIGNS = { theta: "θ", pi: "π", psi: "ψ", varphi: "φ", sum: "Σ", partial: "∂" };

  const hasLookbehind = () => {
    try {
      return new RegExp("(?<!a)b").test("b");
    } catch {
      return false;
    }
  };

  const onOneLine = (text) =>
    text
      .replace(/\\frac\{(.*?)\}\{(.*?)\}/g, "($1)/($2)")
      .replace(/\\([a-z]+)/g, (_, name) => SIGNS[name] ?? name)
      .replace(/\\[, ]/g, " ")
      .replaceAll("$", "");

  app.withoutMarkdownIfOld = (tree) =>
    hasLookbehind()
      ? tree
      : JSON.parse(JSON.stringify(tree), (_, part) => (part?.type === "Markdown" ? onOneLine(part.props.children) : part));
})();
