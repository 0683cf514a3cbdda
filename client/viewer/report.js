// Lays out report.html from the data that it holds.

import { element, note } from "./dom.js";
import { reportView } from "./report_view.js";

/** @type {(report: import("./model").Report, main: HTMLElement) => Promise<void>} */
async function showReport(report, main) {
  document.title = report.summary.name || "EpiDiS report";
  main.replaceChildren(element("h1", {}, document.title), await reportView(report));
}

const page = /** @type {HTMLElement} */ (document.querySelector("main"));
const data = /** @type {HTMLElement} */ (document.getElementById("data"));
showReport(JSON.parse(data.textContent || ""), page)
  .catch((error) => page.replaceChildren(note(`This browser cannot show the report: ${error}`)))
  .finally(() => page.removeAttribute("aria-busy"));
