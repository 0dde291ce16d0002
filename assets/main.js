// Starts the app once Dash has drawn its frame.
import { readAddress } from "./address.js";
import "./clicker.js";
import { fillSlots, showSettings } from "./controls.js";
import { find, until } from "./dom.js";
import { idle, openGate, refresh } from "./gate.js";
import "./inputs.js";
import "./menus.js";
import "./own_money.js";
import * as page from "./page.js";
import { drawn } from "./plots.js";
import "./plan_editor.js";
import { adoptTheStop } from "./presenting.js";
import { onChange } from "./settings.js";
import { arrange } from "./stage.js";
import { inTime } from "./store.js";
import { isBorrowing, needsUpload, uploadRestored } from "./upload.js";

/** True once the page shows the present settings. Tests and benchmarks wait for this. */
export const settled = () => page.isMounted() && idle() && drawn() && !isBorrowing();

async function start() {
  await until(() => find("rail"), Infinity);
  readAddress();
  adoptTheStop();
  if (needsUpload()) await inTime(uploadRestored);
  onChange((keys) => {
    if (["projector", "plot", "maths"].some((key) => keys.includes(key))) arrange();
    refresh();
    showSettings(keys);
  });
  addEventListener("popstate", () => {
    readAddress();
    arrange();
    refresh();
    showSettings();
  });
  fillSlots();
  arrange();
  openGate(page);
}

start();
