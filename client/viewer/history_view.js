import { chart } from "./chart.js";
import { choice, element, labelled } from "./dom.js";
import { FigurePanel } from "./figure_panel.js";

/** @typedef {import("./model").History} History */
/** @typedef {{label: string, history: History}} Run */
/**
 * @typedef {object} Plot
 * @property {string} file
 * @property {string} title
 * @property {string} name
 * @property {string} unit
 * @property {string} column  The one that stands for a job among others.
 * @property {(history: History) => Record<string, string>} [curves]  The columns of a job alone, by label.
 * @property {number} [factor]  From the unit of the columns.
 */

/** @type {(csv: string) => History} */
export function parseHistory(csv) {
  const [names, ...rows] = csv.trim().split("\n").map((line) => line.split(","));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => parseFloat(row[column]))]));
}

/** @type {(values: number[]) => boolean} */
const occurs = (values) => values.some((value) => value > 0);

/** @param {History} history */
function densityCurves(history) {
  const types = [["a", "a"], ["c", "c"], ["a+c", "a_plus_c"], ["other", "other"]]
    .map(([label, type]) => [label, `threading_${type}_density_cm2`])
    .filter(([, column]) => occurs(history[column]));
  return { all: "threading_density_cm2", ...Object.fromEntries(types.length > 1 ? types : []) };
}

/** @type {(history: History) => Record<string, string>} */
function curvatureCurves({ curvature_x_per_km: xs, curvature_y_per_km: ys }) {
  const isUneven = xs.some((x, row) => Math.abs(x - ys[row]) > 0.01 * Math.abs(x));
  return isUneven ? { "along x": "curvature_x_per_km", "along y": "curvature_y_per_km" } : { mean: "curvature_per_km" };
}

/** @type {Plot[]} */
const plots = [
  { file: "density", title: "Threading density at the surface", name: "Density", unit: "cm⁻²",
    column: "threading_density_cm2", curves: densityCurves },
  { file: "inclination", title: "Mean inclination in the top layer", name: "Inclination", unit: "°",
    column: "inclination_deg" },
  { file: "stress", title: "In-plane stress in the film", name: "Stress", unit: "GPa", factor: 1e-3,
    column: "film_stress_MPa", curves: () => ({ "at the surface": "surface_stress_MPa", "mean": "film_stress_MPa" }) },
  { file: "relaxation", title: "Relaxation of the top layer", name: "Relaxation", unit: "%",
    column: "relaxation_percent" },
  { file: "curvature", title: "Wafer curvature, + is concave", name: "Curvature", unit: "km⁻¹",
    column: "curvature_per_km", curves: curvatureCurves },
  { file: "misfit-density", title: "Misfit line per area", name: "Misfit density", unit: "cm⁻¹",
    column: "misfit_density_per_cm" },
];

/** @type {(plot: Plot, runs: Run[], against: string) => import("./chart.js").Series[]} */
function seriesOf({ file, column, curves, factor = 1 }, runs, against) {
  if (file === "misfit-density" && !runs.some(({ history }) => occurs(history[column]))) return [];
  return runs.flatMap(({ label: job, history }) =>
    Object.entries(runs.length === 1 && curves ? curves(history) : { [job]: column }).map(([label, name]) => ({
      label,
      xs: history[against],
      ys: history[name].map((value) => value * factor),
    })),
  );
}

/** Charts of one job or of up to five: against thickness, or against time if no surface moves. */
export class HistoryView {
  /** @param {{thickness: number[], time: number[]}} dividers  The interfaces, and the times at which steps end. */
  constructor(dividers = { thickness: [], time: [] }) {
    this.dividers = dividers;
    /** @type {Run[]} */
    this.runs = [];
    this.panels = plots.map(({ file }) => new FigurePanel(file));
    this.grid = element("div", { class: "charts" });
    this.against = choice("against", { thickness: "thickness", time: "time" });
    this.isChosen = false;
    this.against.addEventListener("change", () => {
      this.isChosen = true;
      this.show(this.runs);
    });
    const controls = element("div", { class: "controls" }, labelled("Plot against", this.against));
    this.element = element("div", {}, controls, this.grid);
  }

  /** @param {Run[]} runs */
  show(runs) {
    this.runs = runs;
    const grows = runs.some(({ history: { thickness_nm: heights } }) => heights.some((z) => z !== heights[0]));
    if (!this.isChosen) this.against.value = grows ? "thickness" : "time";
    const across =
      this.against.value === "time"
        ? { name: "Time", unit: "s", column: "time_s", dividers: this.dividers.time }
        : { name: "Thickness", unit: "nm", column: "thickness_nm", dividers: this.dividers.thickness };
    // The hundreds of a superlattice would hide the curves.
    if (across.dividers.length > 30) across.dividers = [];
    const drawn = plots.flatMap((plot, i) => {
      const figure = chart(plot.title, across, plot, seriesOf(plot, runs, across.column));
      if (figure) this.panels[i].show(figure);
      return figure ? [this.panels[i].element] : [];
    });
    const shown = [...this.grid.children];
    const isSame = drawn.length === shown.length && drawn.every((node, i) => node === shown[i]);
    if (!isSame) this.grid.replaceChildren(...drawn);
  }
}
