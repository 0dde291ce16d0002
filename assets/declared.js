// What the server wrote into the page: layouts/shell.py, or layouts/live/pages.py for a class.
import { byId } from "./dom.js";

export const told = JSON.parse(byId("declared").textContent ?? "");
