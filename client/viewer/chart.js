import { ink, rectangle } from "./figure.js";
import { fixed, powerOfTen, roundStep } from "./format.js";

/** @typedef {import("./figure.js").Mark} Mark */
/** @typedef {{label: string, values: number[]}} Series  A NaN leaves a gap. */
/** @typedef {{name: string, unit: string}} Quantity */

const [width, height] = [400, 300];
const [left, right, top, bottom] = [66, 382, 28, 250];
/** Told apart in grey print, and with any colour vision. */
const styles = [
  { stroke: ink },
  { stroke: "#0072b2", dash: [7, 3] },
  { stroke: "#d55e00", dash: [2, 2] },
  { stroke: "#009e73", dash: [8, 3, 2, 3] },
  { stroke: "#cc79a7", dash: [4, 4] },
];

/**
 * Round limits and ticks around the values, which it maps from `start` to `end`.
 * @param {Quantity} quantity
 * @param {number[]} values
 * @param {number} start
 * @param {number} end
 * @param {boolean} clear  Keeps the values, zero apart, off the frame.
 */
function axis({ name, unit }, values, start, end, clear) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  const size = Math.max(-low, high);
  // Rounding errors must not fill the chart.
  if (size < 1e-9) [low, high] = [0, 1];
  else if (high - low < 1e-4 * size) [low, high] = [Math.min(0, 1.1 * low), Math.max(0, 1.1 * high)];

  const step = roundStep((high - low) / 2.5);
  /** @param {number} value */
  const margin = (value) => (clear && Math.abs(value) > 0.01 * step ? 0.02 : -0.01);
  const [first, last] = [Math.floor(low / step - margin(low)), Math.ceil(high / step + margin(high))];
  const magnitude = Math.floor(Math.log10(Math.max(-first, last) * step));
  const exponent = magnitude > 3 || magnitude < -2 ? magnitude : 0;
  const decimals = Math.max(0, exponent - Math.floor(Math.log10(step) + 1e-6));
  /** @param {number} value */
  const place = (value) => start + ((value / step - first) / (last - first)) * (end - start);
  const ticks = Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
  return {
    place,
    title: `${name} (${exponent ? `${powerOfTen(exponent)} ` : ""}${unit})`,
    ticks: ticks.map((value) => ({ at: place(value), text: fixed(value / 10 ** exponent, decimals) })),
  };
}

/** @type {(x: ReturnType<typeof axis>, y: ReturnType<typeof axis>) => Mark[]} */
function axisMarks(x, y) {
  /** @type {Mark[]} */
  const marks = [
    { points: rectangle(left, top, right, bottom), stroke: ink },
    { text: x.title, x: (left + right) / 2, y: height - 14, anchor: "middle" },
    { text: y.title, x: 11, y: (top + bottom) / 2, anchor: "middle", upward: true },
  ];
  for (const { at, text } of x.ticks) {
    marks.push({ points: [at, bottom, at, bottom + 4], stroke: ink });
    marks.push({ text, x: at, y: bottom + 15, anchor: "middle", size: 13 });
  }
  for (const { at, text } of y.ticks) {
    marks.push({ points: [left, at, left - 4, at], stroke: ink });
    marks.push({ text, x: left - 7, y: at, anchor: "end", size: 13 });
  }
  return marks;
}

/** @type {(xs: number[], ys: number[], style: {stroke: string}) => Mark[]} */
function curveMarks(xs, ys, style) {
  /** @type {number[][]} */
  const runs = [[]];
  ys.forEach((y, i) => (Number.isFinite(y) ? runs[runs.length - 1].push(xs[i], y) : runs.push([])));
  return runs
    .filter((points) => points.length > 0)
    .map((points) => {
      if (points.length > 2) return { points, width: 1.8, ...style };
      const [x, y] = points;
      return { points: rectangle(x - 3, y - 3, x + 3, y + 3), fill: style.stroke };
    });
}

/** @type {(series: Series[]) => Mark[]} */
function legendMarks(series) {
  const room = Math.min(130, (right - left) / series.length);
  return series.flatMap(({ label }, i) => [
    { points: [left + i * room, 13, left + i * room + 22, 13], width: 1.8, ...styles[i] },
    { text: label, x: left + i * room + 26, y: 13, size: 13 },
  ]);
}

/**
 * @param {string} title
 * @param {Quantity & {values: number[], dividers: number[]}} across  Each divider is a faint upright line.
 * @param {Quantity & {series: Series[]}} up  At most five series.
 * @returns {import("./figure.js").Figure | null} Nothing if no series has a value.
 */
export function chart(title, across, up) {
  const series = up.series.filter(({ values }) => values.some(Number.isFinite));
  if (series.length === 0) return null;
  // Cooling at the final thickness is an upright stroke, which the frame would hide.
  const [penultimate, final] = across.values.slice(-2);
  const x = axis(across, across.values, left, right, penultimate === final);
  const y = axis(up, series.flatMap(({ values }) => values).filter(Number.isFinite), bottom, top, true);
  const dividers = across.dividers.map(x.place).filter((at) => at > left + 1 && at < right - 1);
  const marks = [
    ...dividers.map((at) => ({ points: [at, top, at, bottom], stroke: "#ccc" })),
    ...axisMarks(x, y),
    ...series.flatMap(({ values }, i) => curveMarks(across.values.map(x.place), values.map(y.place), styles[i])),
    ...(series.length > 1 ? legendMarks(series) : []),
  ];
  return { title, width, height, marks };
}
