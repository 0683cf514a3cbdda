// The shape of a crystal that is not flat.

import { between, cross, dot, minus, unit } from "./vector.js";

/** @typedef {import("./model").Facet} Facet */
/** @typedef {import("./vector.js").Vector} Vector */

/** @type {(facet: Facet) => boolean} */
export const isMask = ({ kind }) => kind === "bare mask" || kind === "on mask";

/**
 * Whether it parts solid from empty space.
 * @type {(facet: Facet) => boolean}
 */
export const isBoundary = ({ kind }) => kind !== "interface" && kind !== "on mask";

/** @type {(corners: Vector[]) => Vector[][]} */
const edgesOf = (corners) => corners.map((corner, i) => [corner, corners[(i + 1) % corners.length]]);

/**
 * Outward. It sums over all edges, since any three corners may lie in line.
 * @type {(corners: Vector[]) => Vector}
 */
export function normalOf(corners) {
  const parts = edgesOf(corners).map(([from, to]) => cross(minus(from, corners[0]), minus(to, corners[0])));
  return unit([0, 1, 2].map((axis) => parts.reduce((sum, part) => sum + part[axis], 0)));
}

/**
 * To within the rounding of a frame.
 * @type {(point: Vector, corners: Vector[], normal: Vector) => boolean}
 */
export const liesOn = (point, corners, normal) =>
  Math.abs(dot(minus(point, corners[0]), normal)) < 0.05 &&
  edgesOf(corners).every(([from, to]) => {
    const edge = minus(to, from);
    return dot(cross(edge, minus(point, from)), normal) >= -0.02 * Math.hypot(...edge);
  });

/**
 * The edges that one would see: not those where a flat face was cut into convex parts.
 * @type {(facets: Facet[]) => Vector[][]}
 */
export function creasesOf(facets) {
  const faces = facets.map(({ kind, corners }) => ({ kind, corners, normal: normalOf(corners) }));
  return faces.flatMap(({ kind, corners, normal }) => {
    const alike = faces.filter((other) => other.kind === kind && dot(other.normal, normal) > 0.9995);
    return edgesOf(corners).filter(([from, to]) => {
      const beyond = minus(between(from, to, 0.5), unit(cross(normal, minus(to, from))).map((part) => 0.1 * part));
      return !alike.some((other) => liesOn(beyond, other.corners, normal));
    });
  });
}

/**
 * Where a convex polygon passes through the plane on which the third coordinate is 0. Seen from the positive side, the
 * segment has the polygon's outside on its left. Empty if it does not pass through.
 * @type {(corners: Vector[]) => Vector[]}
 */
export function traceOf(corners) {
  /** @param {boolean} rising */
  const crossing = (rising) =>
    edgesOf(corners)
      .filter(([from, to]) => from[2] < 0 === rising && to[2] >= 0 === rising)
      .map(([from, to]) => between(from, to, from[2] / (from[2] - to[2])));
  const [starts, ends] = [crossing(true), crossing(false)];
  return starts.length > 0 ? [starts[0], ends[0]] : [];
}
