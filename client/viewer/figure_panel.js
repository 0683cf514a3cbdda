import { button, download, element } from "./dom.js";
import { paint, toPng, toSvg } from "./figure.js";

/** Shows a figure, with buttons that save it. */
export class FigurePanel {
  /** @param {string} name  Of the saved files, without the extension. */
  constructor(name) {
    /** @type {import("./figure.js").Figure} */
    this.figure = { title: "", width: 1, height: 1, marks: [] };
    this.canvas = element("canvas", { role: "img" });
    this.caption = element("span");
    const saveSvg = button("SVG", () => download(toSvg(this.figure), `${name}.svg`));
    const savePng = button("PNG", async () => download(await toPng(this.figure), `${name}.png`));
    const footer = element("figcaption", {}, this.caption, "Save as", saveSvg, savePng);
    this.element = element("figure", { "data-name": name }, this.canvas, footer);
  }

  /** @param {import("./figure.js").Figure} figure */
  show(figure) {
    this.figure = figure;
    this.canvas.style.width = `${figure.width}px`;
    this.canvas.setAttribute("aria-label", figure.title);
    this.caption.textContent = figure.title;
    paint(figure, this.canvas, devicePixelRatio);
  }
}
