// The parts of a report that are words and numbers.

import { element, note, table } from "./dom.js";
import { angle, counted, duration, fixed, rounded } from "./format.js";

/** @typedef {import("./model").Report} Report */

/** @type {(value: number | null) => string} */
export const percent = (value) => (value === null ? "–" : `${fixed(value, 2)} %`);

/** @param {Report} report */
export function headline({ summary: { layers, threading, film }, foil_plane: plane }) {
  const top = layers[layers.length - 1];
  const cards = [["Threading density", `${rounded(threading.density_cm2, 3)} cm⁻²`, counted(threading.count, "line")]];
  if (top && top.inclination_deg.count > 0) {
    cards.push(["Inclination", angle(top.inclination_deg), `in ${top.material}`]);
    cards.push(["Projected", angle(top.projected_inclination_deg), plane ? `on ${plane}` : "seen along y"]);
  }
  if (top && top.relaxation_percent !== null) {
    cards.push(["Relaxation", percent(top.relaxation_percent), `of ${top.material}`]);
  }
  if (film.stress_MPa !== null) {
    cards.push(["Film stress", `${fixed(film.stress_MPa, 0)} MPa`, "+ is tensile"]);
    cards.push(["Wafer curvature", `${rounded(film.curvature_per_km, 3)} km⁻¹`, "+ is concave"]);
  }
  const card = (/** @type {string[]} */ [name, value, remark]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value), element("dd", { class: "note" }, remark));
  return element("dl", { class: "headline" }, ...cards.map(card));
}

/**
 * The top layer first, as in the sample.
 * @param {Report} report
 */
export function layerTable({ summary: { layers } }) {
  if (layers.length === 0) return note("There is no layer on the substrate.");
  const rows = layers.map((layer) => [
    layer.material,
    `${rounded(layer.thickness_nm)} nm`,
    `${fixed(layer.misfit_percent, 3)} %`,
    percent(layer.relaxation_percent),
    angle(layer.inclination_deg),
    angle(layer.projected_inclination_deg),
    String(layer.inclination_deg.count),
    `${fixed(layer.stress_MPa, 0)} MPa`,
  ]);
  const headings = ["Layer", "Thickness", "Misfit", "Relaxation", "Inclination", "Projected", "Lines", "Stress"];
  return table(headings, rows.reverse());
}

/** @param {Report["recipe"]["relief"]} relief */
function reliefText(relief) {
  if (!relief) return "";
  const parts = [
    relief.islands > 0 && `${counted(relief.islands, "island")} of ${relief.materials.join(" or ")}`,
    relief.pits > 0 && counted(relief.pits, "pit"),
    relief.mask && "a mask",
  ];
  return ` On top it has ${parts.filter(Boolean).join(" and ")}.`;
}

/** @param {Report} report */
export function recipe({ sample, recipe: { layers, relief, steps }, job_toml: job }) {
  const start = [
    `${sample.substrate}${sample.plate_nm === null ? "" : `, ${rounded(sample.plate_nm)} nm thick`}` +
      (sample.wafer ? ` on a ${sample.wafer} wafer` : ""),
    ...layers.map(({ material, thickness_nm: thickness }) => `${rounded(thickness)} nm of ${material}`),
  ];
  const rows = steps.map(({ material, change_nm: change, duration_s: seconds, temperature_K: [from, to] }, i) => [
    String(i + 1),
    material ? `Grow ${material}` : change < 0 ? "Etch" : from === to ? "Anneal" : from < to ? "Heat" : "Cool",
    change === 0 ? "–" : `${rounded(Math.abs(change))} nm`,
    change === 0 ? "–" : `${rounded((3.6 * Math.abs(change)) / seconds, 3)} µm/h`,
    duration(seconds),
    from === to ? `${rounded(from, 5)} K` : `${rounded(from, 5)} K to ${rounded(to, 5)} K`,
  ]);
  return element(
    "div",
    {},
    element("p", {}, `The cell is ${rounded(sample.cell_nm)} nm wide. It starts as ${start.join(", then ")}.`,
      reliefText(relief)),
    rows.length > 0
      ? table(["Step", "Action", "Thickness", "Rate", "Duration", "Temperature"], rows)
      : note("There are no steps: this is a static calculation."),
    relief && rows.length > 0 ? note("Thickness and rate are those of the level facet, or else of the fastest.") : "",
    job === null
      ? note("The job is too long to show here. It is in job.toml.")
      : element("details", {}, element("summary", {}, "The job, with every default"), element("pre", {}, job)),
  );
}

/** @param {Report} report */
export function constants({ constants: list }) {
  const groups = [...new Set(list.map(({ crystal }) => crystal))].map((name) => {
    const own = list.filter(({ crystal }) => crystal === name);
    const statuses = [...new Set(own.map(({ status }) => status))].map(
      (wanted) => `${own.filter(({ status }) => status === wanted).length} ${wanted}`,
    );
    const rows = own.map(({ key, value, status, source }) => [key, value, status, source]);
    const title = element("summary", {}, `${name}: ${statuses.join(", ")}`);
    return element("details", {}, title, table(["Constant", "Value", "Status", "Source"], rows));
  });
  const legend = note(
    "An alloy mixes the constants of its crystals linearly. Quoted: read in a secondary source that cites the work " +
      "named. Recalled: not checked against a source. Assumed: no measurement is known. Given: set by the job.",
  );
  return element("div", {}, ...groups, legend);
}
