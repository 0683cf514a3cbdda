import { ink, rectangle } from "./figure.js";
import { fixed, powerOfTen, roundStep, shortened } from "./format.js";

/** @typedef {import("./figure.js").Mark} Mark */
/**
 * A NaN leaves a gap. With `errors` it is a set of measurements, and each has a marker and a bar.
 * @typedef {{label: string, xs: number[], ys: number[], errors?: number[]}} Series
 */
/** @typedef {{name: string, unit: string}} Quantity */
/** @typedef {(value: number) => number} Place  From a value to the picture. */

const [width, height] = [400, 300];
const [left, right, bottom] = [66, 382, 250];
const legendRow = 16;
/** Told apart in grey print, and with any colour vision. */
const styles = [
  { stroke: ink },
  { stroke: "#0072b2", dash: [7, 3] },
  { stroke: "#d55e00", dash: [2, 2] },
  { stroke: "#009e73", dash: [8, 3, 2, 3] },
  { stroke: "#cc79a7", dash: [4, 4] },
];
export const maxSeries = styles.length;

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
  const scale = `${exponent ? powerOfTen(exponent) : ""} ${unit}`.trim();
  return {
    place,
    title: scale ? `${name} (${scale})` : name,
    ticks: ticks.map((value) => ({ at: place(value), text: fixed(value / 10 ** exponent, decimals) })),
  };
}

/**
 * For values that are words: the first is at 0, the second at 1. As many are written as there is room for.
 * @type {(name: string, words: string[]) => ReturnType<typeof axis>}
 */
function wordAxis(name, words) {
  const room = (right - left) / words.length;
  const texts = words.map((word) => shortened(word, 20));
  const stride = Math.ceil((7.5 * Math.max(...texts.map((text) => text.length))) / room);
  /** @param {number} value */
  const place = (value) => left + (value + 0.5) * room;
  return { place, title: name, ticks: texts.map((text, i) => ({ at: place(i), text: i % stride === 0 ? text : "" })) };
}

/** @type {(x: ReturnType<typeof axis>, y: ReturnType<typeof axis>, top: number) => Mark[]} */
function axisMarks(x, y, top) {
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

/** @type {(x: number, y: number, fill: string) => Mark} */
const marker = (x, y, fill) => ({ points: rectangle(x - 3, y - 3, x + 3, y + 3), fill });

/** @type {(series: Series, x: Place, y: Place, style: {stroke: string}) => Mark[]} */
function curveMarks({ xs, ys, errors }, x, y, style) {
  /** @type {number[][]} */
  const runs = [[]];
  ys.forEach((value, i) => (Number.isFinite(value) ? runs[runs.length - 1].push(x(xs[i]), y(value)) : runs.push([])));
  const curves = runs
    .filter((run) => run.length > 0)
    .map((run) => (run.length > 2 ? { points: run, width: 1.8, ...style } : marker(run[0], run[1], style.stroke)));
  const measurements = (errors || []).flatMap((error, i) => {
    if (!Number.isFinite(ys[i])) return [];
    const [at, low, high] = [x(xs[i]), y(ys[i] - error), y(ys[i] + error)];
    const bar = [at - 4, low, at + 4, low, at, low, at, high, at - 4, high, at + 4, high];
    return [marker(at, y(ys[i]), style.stroke), ...(error > 0 ? [{ points: bar, stroke: style.stroke }] : [])];
  });
  return [...curves, ...measurements];
}

/**
 * In as many rows as it needs. `top` is where the frame can then start.
 * @type {(entries: {label: string, style: {stroke: string}}[]) => {marks: Mark[], top: number}}
 */
function legend(entries) {
  let [x, y] = [left, 13];
  const marks = entries.flatMap(({ label, style }) => {
    const text = shortened(label, 44);
    const room = 40 + 6.6 * text.length;
    if (x > left && x + room > right + 14) [x, y] = [left, y + legendRow];
    const start = x;
    x += room;
    return [{ points: [start, y, start + 22, y], width: 1.8, ...style }, { text, x: start + 26, y, size: 13 }];
  });
  return { marks, top: y + 15 };
}

/** @type {(series: Series) => number[]} */
const reachOf = ({ ys, errors = [] }) => ys.flatMap((y, i) => [y - (errors[i] || 0), y + (errors[i] || 0)]);

/**
 * Markers, and the upright stroke of cooling at the final thickness, must keep clear of the frame.
 * @type {(series: Series) => boolean}
 */
const needsRoom = ({ xs, errors }) => errors !== undefined || xs[xs.length - 2] === xs[xs.length - 1];

/**
 * @param {string} title
 * @param {Quantity & {dividers?: number[], words?: string[]}} across  Each divider is a faint upright line.
 * @param {Quantity} up
 * @param {Series[]} all  At most `maxSeries`.
 * @returns {import("./figure.js").Figure | null} Nothing if no series has a value.
 */
export function chart(title, across, up, all) {
  const series = all.map((one, i) => ({ ...one, style: styles[i] })).filter(({ ys }) => ys.some(Number.isFinite));
  if (series.length === 0) return null;
  const key = legend(all.length > 1 ? series : []);
  const x = across.words
    ? wordAxis(across.name, across.words)
    : axis(across, series.flatMap(({ xs }) => xs), left, right, series.some(needsRoom));
  const y = axis(up, series.flatMap(reachOf).filter(Number.isFinite), bottom, key.top, true);
  const dividers = (across.dividers || []).map(x.place).filter((at) => at > left + 1 && at < right - 1);
  const marks = [
    ...dividers.map((at) => ({ points: [at, key.top, at, bottom], stroke: "#ccc" })),
    ...axisMarks(x, y, key.top),
    ...series.flatMap((one) => curveMarks(one, x.place, y.place, one.style)),
    ...key.marks,
  ];
  return { title, width, height, marks };
}
