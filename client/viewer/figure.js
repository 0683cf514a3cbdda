// A figure is a list of marks. The screen, the PNG and the SVG are all drawn from it, so they show the same.

/**
 * @typedef {object} Path
 * @property {number[]} points  x and y in turn, with y downward.
 * @property {string} [stroke]
 * @property {string} [fill]  A filled path is closed.
 * @property {number} [width]
 * @property {number[]} [dash]
 * @property {number} [opacity]
 *
 * @typedef {object} Label
 * @property {string} text
 * @property {number} x
 * @property {number} y  Of the middle of the letters.
 * @property {"start" | "middle" | "end"} [anchor]
 * @property {string} [fill]
 * @property {number} [size]
 * @property {boolean} [upward]
 *
 * @typedef {Path | Label} Mark
 * @typedef {{title: string, width: number, height: number, marks: Mark[]}} Figure
 */

export const ink = "#1a1a1a";
const font = "Helvetica, Arial, sans-serif";
const fontSize = 14;
/** From the middle of a line of text to its baseline. Drawing programs differ on SVG's own way to say that. */
const baselineDrop = 0.35;
/** A chart is then one column of a journal wide, with letters of 8.5 pt. */
const millimetresPerUnit = 86 / 400;

/** @type {(left: number, top: number, right: number, bottom: number) => number[]} */
export const rectangle = (left, top, right, bottom) => [left, top, right, top, right, bottom, left, bottom, left, top];

/** @type {(context: CanvasRenderingContext2D, path: Path) => void} */
function paintPath(context, { points, stroke, fill, width = 1, dash = [], opacity = 1 }) {
  context.globalAlpha = opacity;
  context.beginPath();
  for (let i = 0; i < points.length; i += 2) context.lineTo(points[i], points[i + 1]);
  if (fill) {
    context.closePath();
    context.fillStyle = fill;
    context.fill();
  }
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.setLineDash(dash);
    context.stroke();
  }
}

/** @type {(context: CanvasRenderingContext2D, label: Label) => void} */
function paintLabel(context, { text, x, y, anchor = "start", fill = ink, size = fontSize, upward }) {
  context.save();
  context.globalAlpha = 1;
  context.translate(x, y);
  if (upward) context.rotate(-Math.PI / 2);
  context.font = `${size}px ${font}`;
  context.textAlign = anchor === "middle" ? "center" : anchor;
  context.fillStyle = fill;
  context.fillText(text, 0, baselineDrop * size);
  context.restore();
}

/** @type {(figure: Figure, canvas: HTMLCanvasElement, scale: number) => void} */
export function paint(figure, canvas, scale) {
  const [width, height] = [Math.round(figure.width * scale), Math.round(figure.height * scale)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(scale, 0, 0, scale, 0, 0);
  context.lineJoin = "bevel";
  paintPath(context, { points: rectangle(-1, -1, figure.width + 1, figure.height + 1), fill: "#fff" });
  for (const mark of figure.marks) {
    if ("text" in mark) paintLabel(context, mark);
    else paintPath(context, mark);
  }
}

/** @type {(tag: string, attributes: Record<string, string | number | undefined>, text?: string) => Element} */
function svgElement(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) node.setAttribute(name, String(value));
  }
  node.textContent = text;
  return node;
}

/** @type {(value: number) => number} */
const short = (value) => Number(value.toFixed(2));

/** @param {Mark} mark */
function svgMark(mark) {
  if ("text" in mark) {
    const { text, x, y, anchor, fill = ink, size = fontSize, upward } = mark;
    const transform = `translate(${short(x)} ${short(y)})${upward ? " rotate(-90)" : ""}`;
    const y0 = short(baselineDrop * size);
    return svgElement("text", { transform, y: y0, fill, "font-size": size, "text-anchor": anchor }, text);
  }
  const { points, stroke, fill, width, dash, opacity } = mark;
  return svgElement(fill ? "polygon" : "polyline", {
    points: points.map(short).join(" "),
    fill: fill || "none",
    stroke,
    opacity,
    "stroke-width": width,
    "stroke-dasharray": dash && dash.join(" "),
  });
}

/** @param {Figure} figure */
export function toSvg({ title, width, height, marks }) {
  const svg = svgElement("svg", {
    viewBox: `0 0 ${width} ${height}`,
    width: `${short(width * millimetresPerUnit)}mm`,
    height: `${short(height * millimetresPerUnit)}mm`,
    "font-family": font,
    "stroke-linejoin": "bevel",
  });
  svg.append(svgElement("title", {}, title), svgElement("rect", { width, height, fill: "#fff" }));
  for (const mark of marks) svg.append(svgMark(mark));
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}

/**
 * With 600 dots to the inch at the size of the SVG.
 * @type {(figure: Figure) => Promise<Blob>}
 */
export function toPng(figure) {
  const canvas = document.createElement("canvas");
  paint(figure, canvas, (600 / 25.4) * millimetresPerUnit);
  return new Promise((resolve, reject) => {
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("the browser could not make the PNG"))));
  });
}
