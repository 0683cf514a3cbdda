// Numbers as people read them.

/** @type {(text: string) => string} */
const withMinus = (text) => text.replace(/^-(?=[0.]*$)/, "").replace("-", "−");

/** @type {(value: number, decimals: number) => string} */
export const fixed = (value, decimals) => withMinus(value.toFixed(decimals));

/** @type {(exponent: number) => string} */
export const powerOfTen = (exponent) =>
  "10" + [...String(exponent)].map((digit) => (digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)])).join("");

/** @type {(value: number, digits?: number) => string} */
export function rounded(value, digits = 4) {
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e").map(Number);
  if (exponent < 5 && exponent > -4) return withMinus(String(Number(value.toPrecision(digits))));
  return `${withMinus(String(mantissa))} × ${powerOfTen(exponent)}`;
}

/** @type {(seconds: number) => string} */
export function duration(seconds) {
  if (seconds < 120) return `${rounded(seconds, 3)} s`;
  return seconds < 7200 ? `${rounded(seconds / 60, 3)} min` : `${rounded(seconds / 3600, 3)} h`;
}

/** @type {(statistic: import("./model").Statistic) => string} */
export function angle({ mean, stderr }) {
  if (mean === null) return "–";
  return stderr === null ? `${fixed(mean, 2)}°` : `${fixed(mean, 2)}° ± ${fixed(stderr, 2)}°`;
}

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(text: string, length: number) => string} */
export const shortened = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

/** @type {(history: import("./model").History, row: number) => string} */
export const momentOf = ({ time_s: time, thickness_nm: thickness, temperature_K: temperature }, row) =>
  `${duration(time[row])}, ${rounded(thickness[row])} nm, ${rounded(temperature[row])} K`;

/**
 * The largest of 1, 2 and 5 times a power of ten that does not exceed `limit`.
 * @param {number} limit
 */
export function roundStep(limit) {
  const decade = 10 ** Math.floor(Math.log10(limit));
  return decade * ([5, 2].find((factor) => factor * decade <= limit) || 1);
}
