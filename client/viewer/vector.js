/** @typedef {number[]} Vector  x, y and z in the cell's axes. Lengths are in nm. */

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

/** @type {(a: Vector, b: Vector) => Vector} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

/** @type {(from: Vector, to: Vector, fraction: number) => Vector} */
export const between = (from, to, fraction) => from.map((start, axis) => start + fraction * (to[axis] - start));

/** @type {(a: Vector) => Vector} */
export const unit = (a) => a.map((part) => part / Math.hypot(...a));

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(values: number[]) => number[]} */
export function runningSums(values) {
  let sum = 0;
  return values.map((value) => (sum += value));
}
