// The colours of lines and materials, and the marks that explain a picture.

import { rectangle } from "./figure.js";
import { rounded, roundStep } from "./format.js";
import { formatBurgers } from "./indices.js";
import { unit } from "./vector.js";

/** @typedef {import("./figure.js").Mark} Mark */
/** @typedef {import("./model").Burgers} Burgers */

const rowHeight = 19;
const tints = ["#8c96a3", "#e0b84c", "#62a8d8", "#7cc08a", "#d98c8c", "#a890d0", "#c8a078", "#68c4c0"];
const otherTints = new Map([["Mask", "#30343a"], ["Void", "#c040b0"]]);

/**
 * As in the paper, bx, by and bz set the red, green and blue. The range stops short of white, which would not show.
 * @param {Burgers} burgers
 */
export const burgersColour = ({ vector }) => `rgb(${unit(vector).map((part) => Math.round(110 + 110 * part))})`;

/**
 * "Mask" and "Void" count as materials.
 * @type {(material: string, materials: string[]) => string}
 */
export const materialColour = (material, materials) =>
  otherTints.get(material) || tints[Math.max(0, materials.indexOf(material)) % tints.length];

/**
 * Thinner as lines crowd.
 * @param {number} count
 */
export const lineWidth = (count) => (count > 300 ? 1 : count > 60 ? 1.5 : 2.2);

/**
 * @param {string} heading
 * @param {{text: string, colour: string}[]} entries
 * @param {{x: number, y: number, rows: number, swatch: number}} place  `swatch` is the height of a sample of colour.
 */
function listMarks(heading, entries, { x, y, rows, swatch }) {
  if (entries.length === 0) return [];
  const shown = entries.length > rows ? entries.slice(0, rows - 1) : entries;
  /** @type {Mark[]} */
  const marks = [{ text: heading, x, y }];
  shown.forEach(({ text, colour }, i) => {
    const at = y + (i + 1) * rowHeight;
    marks.push({ points: rectangle(x, at - swatch / 2, x + 18, at + swatch / 2), fill: colour });
    marks.push({ text, x: x + 24, y: at, size: Math.min(13, 270 / text.length) });
  });
  if (shown !== entries) {
    marks.push({ text: `and ${entries.length - shown.length} more`, x: x + 24, y: y + rows * rowHeight, size: 13 });
  }
  return marks;
}

/**
 * The commonest first.
 * @type {(lines: {burgers: Burgers}[], hexagonal: boolean, x: number, y: number) => Mark[]}
 */
export function burgersKey(lines, hexagonal, x, y) {
  /** @type {Map<Burgers, number>} */
  const counts = new Map();
  for (const { burgers } of lines) counts.set(burgers, (counts.get(burgers) || 0) + 1);
  const entries = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([burgers, count]) => ({
      text: `${formatBurgers(burgers.indices, hexagonal)} × ${count}`,
      colour: burgersColour(burgers),
    }));
  return listMarks("Burgers vector", entries, { x, y, rows: 14, swatch: 4 });
}

/**
 * The top layer first.
 * @type {(present: string[], materials: string[], x: number, y: number) => Mark[]}
 */
export function materialKey(present, materials, x, y) {
  const names = new Set([...present].reverse());
  const entries = [...names].map((text) => ({ text, colour: materialColour(text, materials) }));
  return listMarks("Material", entries, { x, y, rows: 8, swatch: 12 });
}

/**
 * A bar of a round length, which ends at `right`.
 * @type {(scale: number, right: number, y: number) => Mark[]}
 */
export function scaleBar(scale, right, y) {
  const length = roundStep(130 / scale);
  const left = right - length * scale;
  return [
    { points: [left, y, right, y], stroke: "#000", width: 4 },
    { text: `${rounded(length)} nm`, x: (left + right) / 2, y: y + 14, anchor: "middle" },
  ];
}
