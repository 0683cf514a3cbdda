import { chart } from "./chart.js";
import { choice, element, labelled, note } from "./dom.js";
import { FigurePanel } from "./figure_panel.js";

/** @typedef {import("./model").History} History */

/** @type {(csv: string) => History} */
export function parseHistory(csv) {
  const [names, ...rows] = csv.trim().split("\n").map((line) => line.split(","));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => parseFloat(row[column]))]));
}

/** @param {History} history */
function plotsOf(history) {
  /** @type {(columns: Record<string, string>) => import("./chart.js").Series[]} */
  const series = (columns) => Object.entries(columns).map(([label, column]) => ({ label, values: history[column] }));
  /** @type {(entry: {values: number[]}) => boolean} */
  const occurs = ({ values }) => values.some((value) => value > 0);
  const types = series({
    a: "threading_a_density_cm2",
    c: "threading_c_density_cm2",
    "a+c": "threading_a_plus_c_density_cm2",
    other: "threading_other_density_cm2",
  }).filter(occurs);
  const bendsUnevenly = history.curvature_x_per_km.some(
    (x, row) => Math.abs(x - history.curvature_y_per_km[row]) > 0.01 * Math.abs(x),
  );
  return [
    {
      file: "density",
      title: "Threading density at the surface",
      name: "Density",
      unit: "cm⁻²",
      series: [...series({ all: "threading_density_cm2" }), ...(types.length > 1 ? types : [])],
    },
    {
      file: "inclination",
      title: "Mean inclination in the top layer",
      name: "Inclination",
      unit: "°",
      series: series({ mean: "inclination_deg" }),
    },
    {
      file: "stress",
      title: "In-plane stress",
      name: "Stress",
      unit: "GPa",
      series: series({ "at the surface": "surface_stress_MPa", "mean of the film": "film_stress_MPa" }).map(
        ({ label, values }) => ({ label, values: values.map((value) => value / 1000) }),
      ),
    },
    {
      file: "relaxation",
      title: "Relaxation of the top layer",
      name: "Relaxation",
      unit: "%",
      series: series({ top: "relaxation_percent" }),
    },
    {
      file: "curvature",
      title: "Wafer curvature, + is concave",
      name: "Curvature",
      unit: "km⁻¹",
      series: series(
        bendsUnevenly
          ? { "along x": "curvature_x_per_km", "along y": "curvature_y_per_km" }
          : { mean: "curvature_per_km" },
      ),
    },
    {
      file: "misfit-density",
      title: "Misfit line per area",
      name: "Misfit density",
      unit: "cm⁻¹",
      series: series({ all: "misfit_density_per_cm" }).filter(occurs),
    },
  ];
}

/**
 * Charts against thickness, or against time if the surface never moves.
 * @param {History} history
 * @param {{thickness: number[], time: number[]}} dividers  The interfaces, and the times at which steps end.
 */
export function historyView(history, dividers) {
  if (history.time_s.length < 2) return note("The job has no steps, so there is no history to plot.");
  const against = choice("against", { thickness: "thickness", time: "time" });
  against.value = history.thickness_nm.some((value) => value !== history.thickness_nm[0]) ? "thickness" : "time";
  const grid = element("div", { class: "charts" });

  function draw() {
    const across =
      against.value === "time"
        ? { name: "Time", unit: "s", values: history.time_s, dividers: dividers.time }
        : { name: "Thickness", unit: "nm", values: history.thickness_nm, dividers: dividers.thickness };
    // The hundreds of a superlattice would hide the curves.
    if (across.dividers.length > 30) across.dividers = [];
    grid.replaceChildren();
    for (const plot of plotsOf(history)) {
      const figure = chart(plot.title, across, plot);
      if (!figure) continue;
      const panel = new FigurePanel(plot.file);
      panel.show(figure);
      grid.append(panel.element);
    }
  }

  against.addEventListener("change", draw);
  draw();
  return element("div", {}, element("div", { class: "controls" }, labelled("Plot against", against)), grid);
}
