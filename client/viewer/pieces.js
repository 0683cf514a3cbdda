// Cuts lines into the pieces that lie in a cell or a foil.

import { between } from "./vector.js";

/** @typedef {import("./vector.js").Vector} Vector */
/** @typedef {import("./model").Line} Line */

/**
 * The line with what continues straight down from its anchors, as far as `floor`.
 * @type {(line: Line, floor: number) => Vector[]}
 */
export function withRoots({ points, startsAtAnchor, endsAtAnchor }, floor) {
  /** @type {(anchored: boolean, end: Vector) => Vector[]} */
  const root = (anchored, [x, y, z]) => (anchored && z > floor ? [[x, y, floor]] : []);
  return root(startsAtAnchor, points[0]).concat(points, root(endsAtAnchor, points[points.length - 1]));
}

/**
 * The parts of a polyline inside a box.
 * @type {(points: Vector[], low: Vector, high: Vector) => Vector[][]}
 */
export function clip(points, low, high) {
  /** @type {Vector[][]} */
  const pieces = [];
  let continues = false;
  for (let i = 1; i < points.length; ++i) {
    const from = points[i - 1];
    const to = points[i];
    let enter = 0;
    let leave = 1;
    for (let axis = 0; axis < 3; ++axis) {
      const run = to[axis] - from[axis];
      if (run !== 0) {
        enter = Math.max(enter, ((run > 0 ? low : high)[axis] - from[axis]) / run);
        leave = Math.min(leave, ((run > 0 ? high : low)[axis] - from[axis]) / run);
      } else if (from[axis] < low[axis] || from[axis] >= high[axis]) {
        leave = -1;
      }
    }
    if (enter < leave) {
      if (!continues) pieces.push([between(from, to, enter)]);
      pieces[pieces.length - 1].push(leave === 1 ? to : between(from, to, leave));
    }
    continues = enter < leave && leave === 1;
  }
  return pieces;
}

/** @param {Vector[]} points */
export function boundsOf(points) {
  const [low, high] = [[Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
  for (const point of points) {
    for (let axis = 0; axis < 3; ++axis) {
      low[axis] = Math.min(low[axis], point[axis]);
      high[axis] = Math.max(high[axis], point[axis]);
    }
  }
  return { low, high };
}

/**
 * The pieces of a polyline and its periodic copies that lie in the cell.
 * @type {(points: Vector[], cell: number) => Vector[][]}
 */
export function wrapIntoCell(points, cell) {
  const { low, high } = boundsOf(points);
  const pieces = [];
  for (let i = Math.floor(low[0] / cell); i <= high[0] / cell; ++i) {
    for (let j = Math.floor(low[1] / cell); j <= high[1] / cell; ++j) {
      const moved = i === 0 && j === 0 ? points : points.map(([x, y, z]) => [x - i * cell, y - j * cell, z]);
      pieces.push(...clip(moved, [0, 0, -Infinity], [cell, cell, Infinity]));
    }
  }
  return pieces;
}

/**
 * The height of the crystal's highest point.
 * @param {{layers: {top: number}[]}} frame
 */
export const surfaceOf = ({ layers }) => Math.max(...layers.map(({ top }) => top));

/**
 * Room for the highest surface, and for the lines of these frames with some substrate under them.
 * @type {(sample: import("./model").Sample, frames: import("./model").Frame[], heights: number[]) =>
 *   import("./model").Extent}
 */
export function extentOf({ cell_nm: cell, plate_nm: plate }, frames, heights) {
  const top = Math.max(...heights, ...frames.map(surfaceOf));
  let lowest = Math.min(0, ...heights);
  for (const { lines, facets } of frames) {
    // The bottom of a plate is a facet too, and may lie far down.
    const outlines = facets.map(({ corners }) => corners).filter(([[, , z]]) => plate === null || z > 0.01 - plate);
    for (const points of outlines.concat(lines.map((line) => line.points))) {
      lowest = Math.min(lowest, boundsOf(points).low[2]);
    }
  }
  const margin = Math.max(0.1 * (top - lowest), 0.05 * cell);
  return { cell, top, bottom: Math.max(lowest - margin, plate === null ? -Infinity : -plate) };
}
