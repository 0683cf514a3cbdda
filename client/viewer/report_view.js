// All that there is to see of a finished job.

import { element, note, section } from "./dom.js";
import { counted, duration, momentOf } from "./format.js";
import { unpackFrames } from "./frames.js";
import { HistoryView, parseHistory } from "./history_view.js";
import { Pictures } from "./pictures.js";
import { extentOf } from "./pieces.js";
import { constants, headline, layerTable, recipe } from "./tables.js";
import { timeline } from "./timeline.js";
import { runningSums } from "./vector.js";

/** @typedef {import("./model").Report} Report */

/** @type {(report: Report, history: import("./model").History) => Promise<HTMLElement>} */
async function picturesUnderSlider({ frames: packed, sample, foil_plane: plane }, history) {
  const frames = await unpackFrames(packed);
  const landmarks = [0, frames.length >> 1, frames.length - 1].map((index) => frames[index].read());
  const pictures = new Pictures(sample, extentOf(sample, landmarks, history.thickness_nm), packed.materials, plane);
  const labels = frames.map(({ row }) => momentOf(history, row));
  const slider = timeline(labels, (index) => pictures.show(frames[index].read(), labels[index]));
  const rows = history.time_s.length;
  const thinned = `To limit the size, the slider has ${frames.length} of the ${rows} frames. The charts use all.`;
  const remark = frames.length < rows ? element("p", { id: "thinned", class: "note" }, thinned) : "";
  return element("div", {}, slider, remark, pictures.element);
}

/** @type {(report: Report) => Promise<HTMLElement>} */
export async function reportView(report) {
  const { version, steps, wall_s: seconds, warnings, layers } = report.summary;
  const history = parseHistory(report.history_csv);
  const charts = new HistoryView({
    thickness: runningSums(layers.map((layer) => layer.thickness_nm)),
    time: runningSums(report.recipe.steps.map((step) => step.duration_s)),
  });
  charts.show([{ label: "", history }]);
  const warningList = element("ul", {}, ...warnings.map((warning) => element("li", {}, warning)));
  const noHistory = note("The job has no steps, so there is no history to plot.");
  return element(
    "div",
    {},
    note(`EpiDiS ${version}, ${counted(steps, "time step")} in ${duration(seconds)}`),
    headline(report),
    warnings.length > 0 ? section("warnings", "Warnings", warningList) : "",
    await picturesUnderSlider(report, history),
    section("layers", "Layers", layerTable(report)),
    section("history", "History", history.time_s.length < 2 ? noHistory : charts.element),
    section("recipe", "Recipe", recipe(report)),
    section("constants", "Constants", constants(report)),
  );
}
