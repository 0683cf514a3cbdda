// A map of one stress on a plane through the cell.

import { ink, rectangle } from "./figure.js";
import { rounded } from "./format.js";
import { between, clamp } from "./vector.js";

/** @typedef {import("./model").StressGrid} StressGrid */
/** @typedef {{component: string, axis: number, position: number}} Slice  `position` runs from 0 to 1 along the axis. */

/** @type {Record<string, string>} */
export const componentNames = {
  mean: "(σxx + σyy) / 2", xx: "σxx", yy: "σyy", zz: "σzz", yz: "σyz", xz: "σxz", xy: "σxy",
};

/** @type {(grid: StressGrid, component: string) => (point: number) => number} */
function reader({ values }, component) {
  if (component === "mean") return (point) => (values[6 * point] + values[6 * point + 1]) / 2;
  const place = ["xx", "yy", "zz", "yz", "xz", "xy"].indexOf(component);
  return (point) => values[6 * point + place];
}

/**
 * Blue for compression, through white, to red for tension.
 * @param {number} fraction  From -1 to 1.
 */
function colourOf(fraction) {
  const strongest = fraction < 0 ? [52, 120, 190] : [205, 70, 60];
  const parts = between([247, 247, 247], strongest, Math.min(1, Math.abs(fraction)));
  return `#${parts.map((part) => Math.round(part).toString(16).padStart(2, "0")).join("")}`;
}

/**
 * It leaves out the largest fiftieth, since a point beside a core would wash out the rest.
 * @type {(grid: StressGrid, read: (point: number) => number) => number}
 */
function rangeOf({ values }, read) {
  const sizes = Float32Array.from({ length: values.length / 6 }, (_, point) => Math.abs(read(point)));
  const sorted = sizes.filter(Number.isFinite).sort();
  return Number(Math.max(1, sorted[Math.floor(0.98 * sorted.length)] || 0).toPrecision(2));
}

/**
 * A tile for each point of the slice that lies in the crystal, cut off at the sides of what is drawn.
 * @param {StressGrid} grid
 * @param {Slice} slice
 * @param {import("./model").Extent} extent
 */
export function stressTiles(grid, { component, axis, position }, { cell, bottom, top }) {
  const { origin, spacing, counts } = grid;
  const read = reader(grid, component);
  const range = rangeOf(grid, read);
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  const level = Math.round(position * (counts[axis] - 1));
  /** @type {(i: number, j: number) => number[]} */
  const indexAt = (i, j) => Object.assign([0, 0, 0], { [axis]: level, [u]: i, [v]: j });
  /** @param {number[]} index */
  const placeOf = (index) =>
    index.map((step, k) => clamp(origin[k] + step * spacing[k], k < 2 ? 0 : bottom, k < 2 ? cell : top));
  const tiles = [];
  for (let i = 0; i < counts[u]; ++i) {
    for (let j = 0; j < counts[v]; ++j) {
      const [x, y, z] = indexAt(i, j);
      const value = read((z * counts[1] + y) * counts[0] + x);
      if (Number.isNaN(value)) continue;
      const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([a, b]) => placeOf(indexAt(i + a / 2, j + b / 2)));
      tiles.push({ corners, fill: colourOf(value / range) });
    }
  }
  const plane = `${"xyz"[axis]} = ${rounded(origin[axis] + level * spacing[axis], 3)} nm`;
  return { tiles, range, title: `${componentNames[component]} at ${plane}` };
}

/** @type {(map: {range: number, title: string}, x: number, y: number) => import("./figure.js").Mark[]} */
export function colourBar({ range, title }, x, y) {
  const [steps, step] = [21, 9];
  const swatches = Array.from({ length: steps }, (_, i) => ({
    points: rectangle(x + i * step, y + 12, x + (i + 1) * step + 0.5, y + 22),
    fill: colourOf((2 * i) / (steps - 1) - 1),
  }));
  return [
    { text: title, x, y, size: 13 },
    ...swatches,
    { points: rectangle(x, y + 12, x + steps * step, y + 22), stroke: ink, width: 0.7 },
    { text: rounded(-range), x, y: y + 33, size: 12 },
    { text: "MPa", x: x + (steps * step) / 2, y: y + 33, size: 12, anchor: "middle" },
    { text: rounded(range), x: x + steps * step, y: y + 33, size: 12, anchor: "end" },
  ];
}
