// A TEM foil cut from the periodic sample, and the lines that it shows.

import { creasesOf, traceOf } from "./facets.js";
import { boundsOf, clip, withRoots, wrapIntoCell } from "./pieces.js";
import { cross, dot, minus, unit } from "./vector.js";

/** @typedef {import("./vector.js").Vector} Vector */
/** @typedef {import("./model").Extent} Extent */
/**
 * A box, one cell wide.
 * @typedef {object} Foil
 * @property {Vector} centre
 * @property {Vector} right
 * @property {Vector} up
 * @property {Vector} normal  Toward the viewer.
 * @property {Vector} half  Half its size along those three.
 */

/**
 * `offset` is from the middle of the cell, along the normal. Throws an error fit to show.
 * @type {(extent: Extent, normal: Vector, thickness: number, offset: number) => Foil}
 */
export function crossSection({ cell, bottom, top }, normal, thickness, offset) {
  if (Math.hypot(normal[0], normal[1]) < 0.05) {
    throw new Error("it is all but parallel to the surface, so choose the plan view");
  }
  const right = unit(cross([0, 0, 1], normal));
  const up = cross(normal, right);
  // It moves along the wafer, so that an oblique foil still spans the same heights.
  const along = offset / (1 - normal[2] ** 2);
  const centre = [cell / 2 + along * normal[0], cell / 2 + along * normal[1], (top + bottom) / 2];
  return { centre, right, up, normal, half: [cell / 2, (top - bottom) / 2 / up[2], thickness / 2] };
}

/** @type {(extent: Extent, top: number, thickness: number) => Foil} */
export function planView({ cell }, top, thickness) {
  return {
    centre: [cell / 2, cell / 2, top - thickness / 2],
    right: [1, 0, 0],
    up: [0, 1, 0],
    normal: [0, 0, 1],
    half: [cell / 2, cell / 2, thickness / 2],
  };
}

/** @type {(point: Vector, foil: Foil) => Vector} */
const inFoilAxes = (point, { right, up, normal }) => [dot(point, right), dot(point, up), dot(point, normal)];

/**
 * Where the foil's centre lies as seen from each copy of the cell that it may reach, in the foil's axes.
 * @type {(foil: Foil, extent: Extent) => Vector[]}
 */
function centresFromCopies(foil, { cell, bottom, top }) {
  const { centre, right, up, normal, half } = foil;
  const [xs, ys] = [0, 1].map((axis) => {
    const reach = dot([right[axis], up[axis], normal[axis]].map(Math.abs), half);
    const [first, end] = [Math.floor((centre[axis] - reach) / cell), Math.ceil((centre[axis] + reach) / cell)];
    return Array.from({ length: end - first }, (_, i) => (first + i) * cell);
  });
  const corners = [0, cell].flatMap((x) => [0, cell].flatMap((y) => [[x, y, bottom], [x, y, top]]));
  const bounds = boundsOf(corners.map((corner) => inFoilAxes(corner, foil)));
  const centres = xs.flatMap((x) => ys.map((y) => inFoilAxes(minus(centre, [x, y, 0]), foil)));
  return centres.filter((at) => overlaps(bounds, at, half));
}

/** @type {(bounds: {low: Vector, high: Vector}, centre: Vector, half: Vector) => boolean} */
function overlaps({ low, high }, centre, half) {
  return half.every((size, axis) => low[axis] <= centre[axis] + size && high[axis] >= centre[axis] - size);
}

/**
 * Each line that passes through the foil, with its pieces there: from the foil's centre, in its axes.
 * @param {import("./model").Line[]} lines
 * @param {Foil} foil
 * @param {Extent} extent
 */
export function linesInFoil(lines, foil, extent) {
  const centres = centresFromCopies(foil, extent);
  const lowCorner = foil.half.map((size) => -size);
  /** @param {Vector[]} wrapped */
  function piecesOf(wrapped) {
    const points = wrapped.map((point) => inFoilAxes(point, foil));
    const bounds = boundsOf(points);
    return centres
      .filter((centre) => overlaps(bounds, centre, foil.half))
      .flatMap((centre) => clip(points.map((point) => minus(point, centre)), lowCorner, foil.half));
  }
  return lines
    .map((line) => ({ line, pieces: wrapIntoCell(withRoots(line, extent.bottom), extent.cell).flatMap(piecesOf) }))
    .filter(({ pieces }) => pieces.length > 0);
}

/**
 * Where the middle plane of the foil cuts each facet and its periodic copies, as for `linesInFoil`.
 * @param {import("./model").Facet[]} facets
 * @param {Foil} foil
 * @param {Extent} extent
 */
export function facetsInFoil(facets, foil, extent) {
  const centres = centresFromCopies({ ...foil, half: [foil.half[0], foil.half[1], 1] }, extent);
  const [low, high] = [[-foil.half[0], -Infinity, -Infinity], [foil.half[0], Infinity, Infinity]];
  return facets.flatMap((facet) => {
    const corners = facet.corners.map((corner) => inFoilAxes(corner, foil));
    const traces = centres.map((centre) => traceOf(corners.map((corner) => minus(corner, centre))));
    return traces.flatMap((trace) => clip(trace, low, high)).map((points) => ({ facet, points }));
  });
}

/**
 * The edges of the facets that lie within a plan-view foil, as for `linesInFoil`.
 * @type {(facets: import("./model").Facet[], foil: Foil) => Vector[][]}
 */
export function creasesInFoil(facets, { centre, half }) {
  const creases = creasesOf(facets.filter(({ kind }) => kind !== "interface"));
  const reach = half.map((size) => size + 0.01);
  return creases.flatMap((crease) => clip(crease.map((end) => minus(end, centre)), reach.map((size) => -size), reach));
}

/**
 * The lattice and its reciprocal are dual, so g·b is the product of the indices, and exact.
 * @type {(line: import("./model").Line, g: Vector | null) => boolean}
 */
export const showsContrast = ({ burgers }, g) => g === null || dot(g, burgers.indices) !== 0;
