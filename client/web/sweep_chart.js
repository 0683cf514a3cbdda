// One quantity of a sweep against one of its keys, with a curve for each value of the others.

import { chart, maxSeries } from "../viewer/chart.js";

/** @typedef {import("./api_types").SweepRow} SweepRow */
/** @typedef {import("./api_types").SweepTable} SweepTable */

/** By the ending of a quantity's name. */
const units = {
  _deg: "°", _percent: "%", _MPa: "MPa", _nm: "nm", _cm2: "cm⁻²", _per_km: "km⁻¹", _per_cm: "cm⁻¹",
  _N_m: "N/m", _s: "s",
};

/**
 * "top.inclination_deg" is "Top inclination" in degrees.
 * @type {(path: string) => import("../viewer/chart.js").Quantity}
 */
export function quantityOf(path) {
  const [ending, unit] = Object.entries(units).find(([suffix]) => path.endsWith(suffix)) || ["", ""];
  const words = path.slice(0, path.length - ending.length).replace(/^layers/, "layer").replace(/[._]/g, " ");
  return { name: words.replace(/^./, (first) => first.toUpperCase()), unit };
}

/**
 * A key that moves in step with the one plotted does not part the curves.
 * @type {(table: SweepTable, across: number) => Map<string, SweepRow[]>}
 */
function curvesOf({ keys, rows }, across) {
  /** @type {(...axes: number[]) => number} */
  const variety = (...axes) => new Set(rows.map(({ values }) => axes.map((i) => values[i].text).join("\n"))).size;
  const others = [...keys.keys()].filter((axis) => variety(across, axis) > variety(across));
  /** @type {Map<string, SweepRow[]>} */
  const curves = new Map();
  for (const row of rows) {
    const label = others.map((axis) => `${keys[axis].key} = ${row.values[axis].text}`).join(", ");
    if (!curves.has(label)) curves.set(label, []);
    curves.get(label)?.push(row);
  }
  return curves;
}

/**
 * @param {SweepTable} table
 * @param {number} across  The place of a key.
 * @param {number} column  The place of a quantity.
 */
export function sweepChart(table, across, column) {
  const { key, unit } = table.keys[across];
  const values = table.rows.map((row) => row.values[across]);
  const words = values[0].number === undefined ? [...new Set(values.map(({ text }) => text))] : undefined;
  /** @param {SweepRow} row */
  const placeOf = ({ values: { [across]: value } }) => (words ? words.indexOf(value.text) : Number(value.number));
  const curves = [...curvesOf(table, across)];
  const series = curves.slice(0, maxSeries).map(([label, rows]) => {
    const statistics = rows.sort((a, b) => placeOf(a) - placeOf(b)).map((row) => row.statistics[column]);
    const ys = statistics.map(({ mean }) => mean ?? NaN);
    return { label, xs: rows.map(placeOf), ys, errors: statistics.map(({ standard_error: error }) => error ?? 0) };
  });
  const title = "Mean and standard error over the seeds";
  const figure = chart(title, { name: key, unit, words }, quantityOf(table.quantities[column]), series);
  return { figure, leftOut: curves.length - series.length };
}
