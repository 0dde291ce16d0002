// The question beside provisional advice, and the answers given so far. The server picks the question.
import { contains, corrected, onSheet } from "./choices.js";
import { all, byId, made } from "./dom.js";
import { button, goTo, named, redraw } from "./review.js";

/**
 * @param {import("./store.js").Upload | null} upload
 * @param {import("./review.js").Correct} correct
 */
export function showDoubts(upload, correct) {
  const sheet = upload?.reading.table?.sheet ?? "";

  /** @param {boolean} changes */
  function answer(changes) {
    const doubt = upload?.reading.doubts.find(({ key }) => key === byId("doubt-key").textContent);
    if (!doubt) return;
    if (changes && !doubt.change) return goTo("reading");
    const more = changes ? doubt.arguments : { confirmed: [doubt.key] };
    const said = { text: doubt.text, label: changes ? doubt.change : doubt.keep, more };
    correct((draft) => ({
      ...(more.sheet ? onSheet(draft, sheet, more.sheet) : corrected(draft, more)),
      answered: [...draft.answered.filter(({ text }) => text !== said.text), said],
    }));
  }

  for (const one of all("[data-answer]")) {
    one.onclick = () => answer(one.dataset.answer === "change");
  }
  const standing = upload?.answered.filter(({ more }) => contains(upload.choices, more)) ?? [];
  redraw(
    "answered",
    standing.map(({ text, label, more }) => {
      const undo = button(
        "Undo",
        () =>
          correct((draft) =>
            more.sheet ? onSheet(draft, sheet, undefined) : corrected(draft, {}, more)
          ),
      );
      undo.className = "link";
      return made(
        "li",
        "",
        `${text} `,
        made("strong", "", `${label}. `),
        named(undo, `Undo: ${label}`),
      );
    }),
  );
}
