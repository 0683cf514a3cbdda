// Draws what a foil shows.

import { isBoundary, isMask } from "./facets.js";
import { ink, rectangle } from "./figure.js";
import { fixed } from "./format.js";
import { burgersColour, burgersKey, lineWidth, scaleBar } from "./key.js";
import { surfaceOf } from "./pieces.js";
import { dot, unit } from "./vector.js";

/** @typedef {import("./figure.js").Mark} Mark */
/** @typedef {import("./vector.js").Vector} Vector */
/**
 * @typedef {object} Exposure
 * @property {string} title
 * @property {import("./foil.js").Foil} foil
 * @property {{line: import("./model").Line, pieces: Vector[][], angle: number | undefined}[]} traces
 * @property {import("./model").Frame["layers"]} layers  None in plan view.
 * @property {ReturnType<typeof import("./foil.js").facetsInFoil>} cuts  None in plan view, or of a flat stack.
 * @property {Vector[][]} creases  Only in plan view.
 * @property {{vector: Vector, text: string} | null} g
 * @property {boolean} hexagonal
 * @property {boolean} darkField  White on black, and not coloured by Burgers vector.
 */

const [left, top, maxWidth, maxHeight, keyWidth] = [120, 48, 500, 480, 172];
const interfaceStyle = { stroke: "#888", dash: [5, 4] };

/** @type {(g: {vector: Vector, text: string}, foil: import("./foil.js").Foil, y: number) => Mark[]} */
function arrowOf({ vector, text }, foil, y) {
  const label = { text: `g = ${text}`, x: left + 44, y };
  const inPicture = [dot(vector, foil.right), -dot(vector, foil.up), 0];
  if (Math.hypot(...inPicture) < 1e-6) return [label];
  const [dx, dy] = unit(inPicture);
  /** @type {(along: number, aside: number) => number[]} */
  const at = (along, aside) => [left + 18 + along * dx - aside * dy, y + along * dy + aside * dx];
  return [
    { points: [...at(-16, 0), ...at(8, 0)], stroke: ink, width: 1.8 },
    { points: [...at(16, 0), ...at(6, 4), ...at(6, -4)], fill: ink },
    label,
  ];
}

/**
 * Each where its line meets the surface, in one of three rows. A label that finds no room is left out.
 * @type {(traces: Exposure["traces"], place: (point: Vector) => number[], surface: number) => Mark[]}
 */
function angleLabels(traces, place, surface) {
  if (traces.length > 30) return [];
  const ends = traces.flatMap(({ pieces, angle }) => {
    const [x, y] = place(pieces.flat().reduce((a, b) => (b[1] > a[1] ? b : a)));
    return angle === undefined || y > surface + 1 ? [] : [{ x, angle }];
  });
  const lastInRow = [-Infinity, -Infinity, -Infinity];
  return ends
    .sort((a, b) => a.x - b.x)
    .flatMap(({ x, angle }) => {
      const row = lastInRow.findIndex((last) => x - last > 32);
      if (row < 0) return [];
      lastInRow[row] = x;
      return [{ text: `${fixed(angle, 1)}°`, x, y: surface - 10 - 13 * row, anchor: "middle", size: 12 }];
    });
}

/**
 * The crystal where the middle of the foil cuts it. Each piece of its outline is joined to the floor, so that what
 * lies under a ceiling cancels and a void stays open.
 * @type {(cuts: Exposure["cuts"], place: (point: Vector) => number[], floor: number, fill: string) => Mark[]}
 */
function facetedCrystal(cuts, place, floor, fill) {
  const segments = cuts.map(({ facet, points }) => ({ facet, points: points.flatMap(place) }));
  const columns = segments
    .filter(({ facet }) => isBoundary(facet))
    .flatMap(({ points }) => [points[0], floor, ...points, points[2], floor]);
  const outlines = segments.map(({ facet, points }) => {
    if (isMask(facet)) return { points, stroke: "#777", width: 3.5 };
    return isBoundary(facet) ? { points, stroke: ink } : { points, ...interfaceStyle };
  });
  return [{ points: columns, fill }, ...outlines];
}

/** @type {(exposure: Exposure) => import("./figure.js").Figure} */
export function micrograph({ title, foil, traces, layers, cuts, creases, g, hexagonal, darkField }) {
  const scale = Math.min(maxWidth / foil.half[0], maxHeight / foil.half[1]) / 2;
  const [right, bottom] = [left + 2 * scale * foil.half[0], top + 2 * scale * foil.half[1]];
  /** @param {Vector} point */
  const place = ([x, y]) => [(left + right) / 2 + scale * x, (top + bottom) / 2 - scale * y];
  // Where a level plane cuts the middle of the foil.
  /** @param {number} z */
  const level = (z) => place([0, (z - foil.centre[2]) / foil.up[2]])[1];
  const surface = layers.length > 0 ? level(surfaceOf({ layers })) : top;

  const crystal = darkField ? "#111" : "#f1f1ee";
  const isFlat = cuts.length === 0;
  /** @type {Mark[]} */
  const marks = isFlat
    ? [{ points: rectangle(left, surface, right, bottom), fill: crystal, stroke: ink }]
    : facetedCrystal(cuts, place, bottom, crystal);
  for (const crease of creases) marks.push({ points: crease.flatMap(place), stroke: "#888" });
  layers.forEach(({ material, top: height }, i) => {
    const [upper, lower] = [level(height), i === 0 ? bottom : level(layers[i - 1].top)];
    if (isFlat && i > 0) marks.push({ points: [left, lower, right, lower], ...interfaceStyle });
    const size = Math.min(13, 200 / material.length);
    if (lower - upper > 11) marks.push({ text: material, x: left - 6, y: (upper + lower) / 2, anchor: "end", size });
  });
  const strokeWidth = lineWidth(traces.length);
  for (const { line, pieces } of traces) {
    const colour = darkField ? "#fff" : burgersColour(line.burgers);
    for (const piece of pieces) {
      const points = piece.flatMap(place);
      const [x, y] = points;
      const endOn = points.every((value, i) => Math.abs(value - points[i % 2]) < 2);
      const dotted = { points: rectangle(x - strokeWidth, y - strokeWidth, x + strokeWidth, y + strokeWidth) };
      marks.push(endOn ? { ...dotted, fill: colour } : { points, stroke: colour, width: strokeWidth });
    }
  }
  const barEnd = Math.max(right, left + (g ? 280 : 130));
  const keyLeft = Math.ceil(barEnd) + 28;
  marks.push(...angleLabels(traces, place, surface), ...scaleBar(scale, barEnd, bottom + 16));
  if (g) marks.push(...arrowOf(g, foil, bottom + 24));
  const key = darkField ? [] : burgersKey(traces.map(({ line }) => line), hexagonal, keyLeft, top + 6);
  const keyBottom = Math.max(0, ...key.map((mark) => ("text" in mark ? mark.y : 0)));
  const height = Math.ceil(Math.max(bottom + 46, keyBottom + 16));
  return { title, width: keyLeft + (key.length > 0 ? keyWidth : 0), height, marks: marks.concat(key) };
}
