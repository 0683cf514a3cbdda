// Inclinations as a micrograph shows them. The rules are those of engine/analysis/inclination.cpp.

import { between, dot, minus } from "./vector.js";

/** @typedef {import("./vector.js").Vector} Vector */

/**
 * For each time that a line passes from one face of a layer to the other, the chord across the layer.
 * @type {(points: Vector[], bottom: number, top: number) => Vector[]}
 */
function chordsAcross(points, bottom, top) {
  /** @param {Vector} point */
  const sideOf = (point) => (point[2] <= bottom ? -1 : point[2] >= top ? 1 : 0);
  const chords = [];
  let entry = points[0];
  let entrySide = 0;
  for (let i = 1; i < points.length; ++i) {
    const from = points[i - 1];
    const to = points[i];
    if (sideOf(from) === sideOf(to)) continue;
    /** @param {number} side */
    const onFace = (side) => between(from, to, ((side < 0 ? bottom : top) - from[2]) / (to[2] - from[2]));
    if (sideOf(from) !== 0) {
      entrySide = sideOf(from);
      entry = onFace(entrySide);
    }
    if (entrySide !== 0 && sideOf(to) === -entrySide) chords.push(minus(onFace(-entrySide), entry));
  }
  return chords;
}

/**
 * In degrees from `up`, one for each crossing of the layer. None if b has no part in the wafer's plane.
 * @param {import("./model").Line} line
 * @param {{bottom: number, top: number}} layer
 * @param {{right: Vector, up: Vector}} axes  Of the picture.
 */
export function projectedAngles({ burgers, points }, { bottom, top }, { right, up }) {
  const [x, y, z] = burgers.vector;
  if (top === bottom || Math.hypot(x, y) <= 0.1 * Math.hypot(x, y, z)) return [];
  return chordsAcross(points, bottom, top).map(
    (chord) => (Math.atan2(Math.abs(dot(chord, right)), Math.abs(dot(chord, up))) * 180) / Math.PI,
  );
}

/** @type {(values: number[]) => import("./model").Statistic} */
export function statisticOf(values) {
  const count = values.length;
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { count, mean: count > 0 ? mean : null, stderr: count > 1 ? Math.sqrt(squares / (count - 1) / count) : null };
}
