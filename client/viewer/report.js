// Lays out report.html from the data that it holds.

import { element, note } from "./dom.js";
import { counted, duration, rounded } from "./format.js";
import { unpackFrames } from "./frames.js";
import { historyView, parseHistory } from "./history_view.js";
import { extentOf } from "./pieces.js";
import { SceneView } from "./scene_view.js";
import { constants, headline, layerTable, recipe } from "./tables.js";
import { TemView } from "./tem_view.js";
import { timeline } from "./timeline.js";

/** @typedef {import("./model").Report} Report */
/** @typedef {import("./model").History} History */

/** @type {(id: string, title: string, ...content: Node[]) => HTMLElement} */
const section = (id, title, ...content) => element("section", { id }, element("h2", {}, title), ...content);

/** @type {(values: number[]) => number[]} */
function runningSums(values) {
  let sum = 0;
  return values.map((value) => (sum += value));
}

/**
 * The 3D and TEM views, under one slider.
 * @type {(report: Report, history: History) => Promise<HTMLElement>}
 */
async function pictures({ frames: packed, sample, foil_plane: plane }, history) {
  const frames = await unpackFrames(packed);
  const landmarks = [0, frames.length >> 1, frames.length - 1].map((index) => frames[index].read());
  const extent = extentOf(sample, landmarks, history.thickness_nm);
  const scene = new SceneView({ extent, materials: packed.materials, hexagonal: sample.hexagonal });
  const tem = new TemView(sample, extent, plane);
  const labels = frames.map(({ row }) => {
    const [time, thickness, temperature] = [history.time_s, history.thickness_nm, history.temperature_K];
    return `${duration(time[row])}, ${rounded(thickness[row])} nm, ${rounded(temperature[row])} K`;
  });
  const slider = timeline(labels, (index) => {
    const frame = frames[index].read();
    scene.show(frame, `${counted(frame.lines.length, "line")} at ${labels[index]}`);
    tem.show(frame);
  });
  const rows = history.time_s.length;
  const thinned = `To limit the size, the slider has ${frames.length} of the ${rows} frames. The charts use all.`;
  return element(
    "div",
    {},
    slider,
    frames.length < rows ? element("p", { id: "thinned", class: "note" }, thinned) : "",
    section("lines", "Lines", scene.element),
    section("tem", "TEM view", tem.element),
  );
}

/** @type {(report: Report, main: HTMLElement) => Promise<void>} */
async function showReport(report, main) {
  const { name, version, steps, wall_s: seconds, warnings, layers } = report.summary;
  const history = parseHistory(report.history_csv);
  const dividers = {
    thickness: runningSums(layers.map((layer) => layer.thickness_nm)),
    time: runningSums(report.recipe.steps.map((step) => step.duration_s)),
  };
  const warningList = element("ul", {}, ...warnings.map((warning) => element("li", {}, warning)));
  document.title = name || "EpiDiS report";
  main.replaceChildren(
    element("h1", {}, document.title),
    note(`EpiDiS ${version}, ${counted(steps, "time step")} in ${duration(seconds)}`),
    headline(report),
    warnings.length > 0 ? section("warnings", "Warnings", warningList) : "",
    await pictures(report, history),
    section("layers", "Layers", layerTable(report)),
    section("history", "History", historyView(history, dividers)),
    section("recipe", "Recipe", recipe(report)),
    section("constants", "Constants", constants(report)),
  );
}

const page = /** @type {HTMLElement} */ (document.querySelector("main"));
const data = /** @type {HTMLElement} */ (document.getElementById("data"));
showReport(JSON.parse(data.textContent || ""), page)
  .catch((error) => page.replaceChildren(note(`This browser cannot show the report: ${error}`)))
  .finally(() => page.removeAttribute("aria-busy"));
