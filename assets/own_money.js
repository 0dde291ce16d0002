// Choosing the upload as the types converts the settings that are money, and leaving it undoes that.
import { around } from "./dom.js";
import { change, declared, numberIn, text } from "./settings.js";
import { bytesOf } from "./store.js";
import { currentUpload, onReplace } from "./upload.js";

const { typesWhen: [KEY, OWN], money } = declared.upload;

/**
 * What stands where the named distributions have 1: a round number below the highest answers.
 * @param {import("./store.js").Reading} reading
 */
function unitOf({ values }) {
  const sorted = new Float64Array(bytesOf(values).buffer).filter((value) => value > 0).sort();
  const high = sorted[Math.floor(0.9 * (sorted.length - 1))] ?? 1;
  const power = 10 ** Math.floor(Math.log10(high));
  return Math.floor(high / power) * power;
}

/**
 * @param {string} key
 * @param {number} factor
 */
function converted(key, factor) {
  const [amount, usual] = [+(numberIn(text(key)) * factor).toPrecision(6), declared.defaults[key]];
  if (!text(key) || !Number.isFinite(amount)) return text(key);
  return usual && amount === numberIn(usual) ? usual : String(amount);
}

/** @param {number} factor */
const allConverted = (factor) =>
  Object.fromEntries(money.map((key) => [key, converted(key, factor)]));

onReplace((before, after) => {
  if (!after && text("pin").includes(`${KEY}:${OWN}`)) change({ pin: "" });
  if (text(KEY) !== OWN) return;
  const factor = (after ? unitOf(after.reading) : 1) / unitOf(before.reading);
  change({ ...allConverted(factor), [KEY]: after ? OWN : declared.defaults[KEY] });
});

// While capturing, the setting still has its earlier value.
for (const type of ["input", "change"]) {
  document.addEventListener(type, ({ target }) => {
    const upload = currentUpload();
    if (!upload || !(target instanceof HTMLSelectElement) || !around(target, `#${KEY}-box`)) return;
    const enters = target.value === OWN;
    if (enters === (text(KEY) === OWN)) return;
    change({ ...allConverted(unitOf(upload.reading) ** (enters ? 1 : -1)), [KEY]: target.value });
  }, true);
}
