// "My plan": the lecturer's list of stops, which she reorders, runs, and keeps as a file.
import { follow } from "./clicker.js";
import { told } from "./declared.js";
import { all, byId, create, made, onClick, save, say } from "./dom.js";
import { OWN, ownPlan } from "./plan.js";
import { FORMS, kindOf, labelled, menuOf } from "./plan_stops.js";
import { moveTo } from "./presenting.js";
import { remember } from "./remembered.js";
import { complaint, LOST, post } from "./server.js";

/** @typedef {import("./plan.js").Plan} Plan */
/** @typedef {import("./plan.js").Stop} Stop */

const PATIENCE = 40_000;
const LONGEST_TITLE = 200;
// A second tap this soon would hit whatever has slid under the finger.
const SLIDING = 350;

/** @type {Plan[]} */
const earlier = [];
let changedAt = 0;

const dialog = () => /** @type {HTMLDialogElement} */ (byId("plan-editor"));

/** @param {string} textContent @param {() => unknown} onclick @param {string} [name] */
function button(textContent, onclick, name) {
  const element = create("button", { textContent, onclick, type: "button" });
  if (name) element.setAttribute("aria-label", name);
  return element;
}

/** @param {string} words */
function tell(words, isError = false) {
  say("plan-note", words);
  byId("plan-note").className = isError ? "error" : "note";
}

/** @param {Plan} plan @param {string} done */
function keep(plan, done) {
  const before = ownPlan();
  if (!remember("plan", plan)) return tell("This browser cannot store a plan.", true);
  earlier.push(before);
  tell(done);
}

/** @param {Plan} plan @param {string} done */
function replace(plan, done) {
  keep(plan, done);
  list();
}

/**
 * The server reads a plan or a stop, and says what is wrong with it.
 * @template Checked
 * @param {string} path
 * @param {XMLHttpRequestBodyInit} sent
 * @returns {Promise<Checked | undefined>}
 */
async function checked(path, sent, name = "") {
  const answer = await post(path, {}, sent, PATIENCE);
  if (answer.status === 200 && "title" in answer.body) return /** @type {Checked} */ (answer.body);
  tell(`${name}${answer.status ? complaint(answer) : LOST} Your plan is unchanged.`, true);
}

/** @param {number} number */
function runFrom(number) {
  if (!ownPlan().stops.length) return tell("Add a stop first.", true);
  dialog().close();
  const [label, page, changes] = moveTo("", { name: OWN, number });
  follow([label, page, { ...changes, projector: "1", hands: "0" }]);
}

/** @param {Stop} stop @param {number} index @param {Stop[]} stops */
function rowOf(stop, index, stops) {
  const number = index + 1;
  const title = create("input", { value: stop.title, maxLength: LONGEST_TITLE });
  title.setAttribute("aria-label", `Words on stop ${number}`);
  title.onchange = () => {
    stops[index] = { ...stops[index], title: title.value };
    keep({ ...ownPlan(), stops }, "");
  };
  /** @param {number | null} to Null removes it. @param {number} focused Among its row's buttons. */
  const move = (to, focused) => () => {
    if (to === null && performance.now() - changedAt < SLIDING) return;
    const others = stops.filter((_, at) => at !== index);
    if (to !== null) others.splice(to, 0, stops[index]);
    changedAt = performance.now();
    replace(
      { ...ownPlan(), stops: others },
      `Stop ${number} is ${to === null ? "removed" : `now stop ${to + 1}`}.`,
    );
    const row = byId("stops").children[Math.min(to ?? index, others.length - 1)];
    all("button", row ?? dialog())[focused]?.focus();
  };
  const buttons = [
    button("↑", move(Math.max(index - 1, 0), 0), `Move stop ${number} up`),
    button("↓", move(Math.min(number, stops.length - 1), 1), `Move stop ${number} down`),
    button("✕", move(null, 2), `Remove stop ${number}`),
    button("▶", () => runFrom(number), `Run from stop ${number}`),
  ];
  return made("li", "", made("div", "", title, made("p", "note", kindOf(stop))), ...buttons);
}

function list() {
  const { title, stops } = ownPlan();
  byId("stops").replaceChildren(...stops.map(rowOf));
  Object.assign(byId("plan-title"), { value: title });
}

function adding() {
  const [kind, fields] = [menuOf(Object.keys(FORMS).map((name) => [name, name])), made("div", "")];
  const add = create("button", { textContent: "Add to my plan", className: "primary" });
  const form = made("form", "", labelled("Add", kind), fields, add);
  kind.onchange = () => {
    const chosen = FORMS[kind.value]();
    fields.replaceChildren(...chosen.fields);
    form.onsubmit = async (event) => {
      event.preventDefault();
      const stop = /** @type {Stop | undefined} */ (await checked(
        "api/plan/stop",
        JSON.stringify(chosen.stop()),
      ));
      const { stops } = ownPlan();
      // The whole plan is checked too, so that its file will open again.
      const longer = stop &&
        await checked("api/plan", JSON.stringify({ ...ownPlan(), stops: [...stops, stop] }));
      if (!longer) return;
      replace(/** @type {Plan} */ (longer), `Added as stop ${stops.length + 1}.`);
      byId("stops").lastElementChild?.scrollIntoView({ block: "nearest" });
    };
  };
  kind.dispatchEvent(new Event("change"));
  return form;
}

function saveFile() {
  const text = `${JSON.stringify(ownPlan(), null, 2)}\n`;
  save("clubgood-plan.json", new Blob([text], { type: "application/json" }));
}

function undo() {
  const plan = earlier.pop();
  tell(plan && remember("plan", plan) ? "The last change is undone." : "There is nothing to undo.");
  list();
}

onClick(".open-plan", () => {
  const file = create("input", { type: "file", id: "plan-file", hidden: true });
  file.onchange = async () => {
    const [chosen] = file.files ?? [];
    const plan = chosen && await checked("api/plan", chosen, `${chosen.name}: `);
    if (plan) replace(/** @type {Plan} */ (plan), `${chosen.name} is now your plan.`);
    file.value = "";
  };
  const title = create("input", { id: "plan-title", maxLength: LONGEST_TITLE });
  title.onchange = () => keep({ ...ownPlan(), title: title.value }, "");
  const note = create("p", { id: "plan-note" });
  note.setAttribute("role", "status");
  dialog().replaceChildren(
    made("div", "plot-head", made("h2", "", "My plan"), button("Close", () => dialog().close())),
    labelled("Title", title),
    create("ol", { id: "stops" }),
    adding(),
    note,
    made(
      "div",
      "buttons",
      Object.assign(button("Run", () => runFrom(1)), { className: "primary" }),
      button("Save as a file", saveFile),
      button("Open a file", () => file.click()),
      button("Copy the 50-minute plan", () => replace(told.plan, "It has replaced your plan.")),
      button("Undo", undo),
      file,
    ),
  );
  list();
  dialog().showModal();
});
