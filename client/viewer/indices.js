// Miller and Miller–Bravais indices.

/** @typedef {import("./vector.js").Vector} Vector */

/**
 * The three independent indices of "(10-10)", "1 0 -1 0" or the same with overbars. Throws an error fit to show.
 * @type {(text: string, hexagonal: boolean) => Vector}
 */
export function parsePlane(text, hexagonal) {
  const bare = text.normalize("NFKC").replace(/[()[\]{}]/g, "").replace(/[−–]/g, "-").trim();
  const words = /[\s,]/.test(bare) ? bare.split(/[\s,]+/) : bare.match(/-?.[\u0304\u0305]?/g) || [];
  const indices = words.map((word) => word.replace(/^(\d+)[\u0304\u0305]$/, "-$1"));
  if (indices.length !== (hexagonal ? 4 : 3) || !indices.every((index) => /^-?\d{1,3}$/.test(index))) {
    throw new Error(hexagonal ? "write four indices, as in 11-20" : "write three indices, as in 2-20");
  }
  const [h, k, ...rest] = indices.map(Number);
  if (hexagonal && h + k + rest[0] !== 0) throw new Error(`h + k + i must be 0, so i would be ${0 - h - k}`);
  const plane = [h, k, rest[rest.length - 1]];
  if (plane.every((index) => index === 0)) throw new Error("the indices cannot all be 0");
  return plane;
}

/** @type {(indices: number[]) => string} */
const joined = (indices) => indices.join(indices.some((index) => Math.abs(index) > 9) ? " " : "");

/** @type {(plane: Vector, hexagonal: boolean) => string} */
export const formatPlane = ([h, k, l], hexagonal) => joined(hexagonal ? [h, k, -h - k, l] : [h, k, l]);

/**
 * As a job file writes it: "1/3[11-20]".
 * @type {(indices: Vector, hexagonal: boolean) => string}
 */
export function formatBurgers([u, v, w], hexagonal) {
  const divisor = hexagonal ? 3 : 2;
  const indices = hexagonal ? [2 * u - v, 2 * v - u, -u - v, 3 * w] : [2 * u, 2 * v, 2 * w];
  if (indices.some((index) => index % divisor !== 0)) return `1/${divisor}[${joined(indices)}]`;
  return `[${joined(indices.map((index) => index / divisor))}]`;
}

/**
 * In the cell's axes.
 * @type {(plane: Vector, sample: import("./model").Sample) => Vector}
 */
export const reciprocalVector = ([h, k, l], { reciprocal: [a, b, c] }) =>
  [0, 1, 2].map((axis) => h * a[axis] + k * b[axis] + l * c[axis]);
