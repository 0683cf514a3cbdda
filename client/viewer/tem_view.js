import { filmOf, projectedAngles, statisticOf } from "./angles.js";
import { choice, element, labelled, note, table } from "./dom.js";
import { FigurePanel } from "./figure_panel.js";
import { creasesInFoil, crossSection, facetsInFoil, linesInFoil, planView, showsContrast } from "./foil.js";
import { angle, counted, rounded } from "./format.js";
import { formatPlane, parsePlane, reciprocalVector } from "./indices.js";
import { micrograph } from "./micrograph.js";
import { surfaceOf } from "./pieces.js";
import { dot, unit } from "./vector.js";

/** @typedef {import("./model").Line} Line */
/** @typedef {import("./foil.js").Foil} Foil */
/** @typedef {import("./angles.js").Layer} Layer */

/**
 * Puts the name of a control before the cause of an error.
 * @template T
 * @param {string} name
 * @param {() => T} read
 */
function from(name, read) {
  try {
    return read();
  } catch (error) {
    throw new Error(`${name}: ${/** @type {Error} */ (error).message}.`);
  }
}

/** @type {(name: string, input: HTMLInputElement, low: number, high: number) => number} */
function lengthIn(name, { valueAsNumber: value }, low, high) {
  if (value >= low && value <= high) return value;
  throw new Error(`${name}: give a length from ${rounded(low)} to ${rounded(high)} nm.`);
}

/** @type {(layers: Layer[], all: Line[], seen: Line[], foil: Foil) => Node} */
function angleTable(layers, all, seen, foil) {
  const rows = layers.map((layer) => {
    const cells = [all, seen].flatMap((lines) => {
      const statistic = statisticOf(lines.flatMap((line) => projectedAngles(line, layer, foil)));
      return [angle(statistic), String(statistic.count)];
    });
    return [layer.material, ...cells];
  });
  return table(["Layer", "Projected angle, whole cell", "Lines", "Projected angle, this picture", "Lines"], rows);
}

/** The TEM picture with its controls. Give it frames from any source with `show`. */
export class TemView {
  /**
   * @param {import("./model").Sample} sample
   * @param {import("./model").Extent} extent
   * @param {string} plane  Of the foil at first. If it is empty, the view is along the sample's `view_direction`.
   */
  constructor(sample, extent, plane) {
    this.sample = sample;
    this.extent = extent;
    this.jobPlane = plane;
    /** @type {import("./model").Frame | null} */
    this.frame = null;
    this.kind = choice("view", { section: "Cross-section", plan: "Plan view" });
    this.plane = element("input", { name: "plane", value: plane, placeholder: plane || "normal to y" });
    this.thickness = element("input", { name: "thickness", type: "number", step: "any" });
    this.offset = element("input", { name: "offset", type: "number", step: "any" });
    this.g = element("input", { name: "g", placeholder: sample.hexagonal ? "as in 11-20" : "as in 220" });
    this.style = choice("style", { colour: "By Burgers vector", dark: "White on black" });
    this.message = element("p", { role: "status" });
    this.angles = element("div", { class: "angles" });
    this.panel = new FigurePanel("tem");
    this.resetFoil();

    const controls = element(
      "div",
      { class: "controls" },
      labelled("View", this.kind),
      labelled("Foil plane", this.plane),
      labelled("Thickness (nm)", this.thickness),
      labelled("Offset (nm)", this.offset),
      labelled("Reflection g", this.g),
      labelled("Lines", this.style),
    );
    this.kind.addEventListener("change", () => this.resetFoil());
    for (const list of [this.kind, this.style]) list.addEventListener("change", () => this.draw());
    for (const box of [this.plane, this.thickness, this.offset, this.g]) {
      box.addEventListener("input", () => this.draw());
    }
    const help = note(
      "Lines with g·b = 0 are hidden; residual contrast is not drawn. The offset moves a cross-section from the " +
        "middle of the cell, and a plan-view foil down from the surface. The angles over the picture are those of " +
        "the top layer.",
    );
    const side = element("div", {}, controls, this.message, help);
    this.element = element("div", {}, element("div", { class: "view" }, this.panel.element, side), this.angles);
  }

  get isPlan() {
    return this.kind.value === "plan";
  }

  /** To a foil as large as the cell. */
  resetFoil() {
    const { cell, bottom, top } = this.extent;
    this.thickness.value = String(this.isPlan ? Math.ceil(top - bottom) : Number(cell.toPrecision(6)));
    this.offset.value = "0";
    this.plane.disabled = this.isPlan;
  }

  /** @param {import("./model").Frame} frame */
  show(frame) {
    this.frame = frame;
    this.draw();
  }

  /** @param {number} surface  Its height. */
  readFoil(surface) {
    const { sample, extent } = this;
    const deepest = Math.ceil(extent.top - extent.bottom);
    const thickness = lengthIn("Thickness", this.thickness, 0.1, this.isPlan ? 10 * deepest : 10 * extent.cell);
    const size = `${rounded(thickness)} nm thick`;
    if (this.isPlan) {
      const depth = lengthIn("Offset", this.offset, 0, deepest);
      return { foil: planView(extent, surface - depth, thickness), title: `Plan view, ${size}` };
    }
    const offset = lengthIn("Offset", this.offset, -extent.cell, extent.cell);
    return from("Foil plane", () => {
      const text = this.plane.value.trim() || this.jobPlane;
      const plane = text === this.jobPlane ? null : parsePlane(text, sample.hexagonal);
      // Without a plane the view is from the front, which puts x to the right.
      const normal = plane ? unit(reciprocalVector(plane, sample)) : text ? sample.view_direction : [0, -1, 0];
      const name = plane ? `on (${formatPlane(plane, sample.hexagonal)})` : text ? `on ${text}` : "normal to y";
      return { foil: crossSection(extent, normal, thickness, offset), title: `Cross-section ${name}, ${size}` };
    });
  }

  readReflection() {
    if (this.g.value.trim() === "") return null;
    const { sample } = this;
    const indices = from("Reflection g", () => parsePlane(this.g.value, sample.hexagonal));
    return { indices, vector: unit(reciprocalVector(indices, sample)), text: formatPlane(indices, sample.hexagonal) };
  }

  draw() {
    if (!this.frame) return;
    try {
      this.expose(this.frame);
      this.element.classList.remove("stale");
    } catch (error) {
      this.message.textContent = /** @type {Error} */ (error).message;
      this.element.classList.add("stale");
    }
  }

  /** @param {import("./model").Frame} frame */
  expose(frame) {
    const { layers, lines, facets } = frame;
    const { foil, title } = this.readFoil(surfaceOf(frame));
    const g = this.readReflection();
    const inFoil = linesInFoil(lines, foil, this.extent);
    const seen = inFoil.filter(({ line }) => showsContrast(line, g && g.indices));
    const film = this.isPlan ? [] : filmOf(frame, this.extent.cell);

    const traces = seen.map((trace) => ({ ...trace, angle: film[0] && projectedAngles(trace.line, film[0], foil)[0] }));
    const { hexagonal } = this.sample;
    const darkField = this.style.value === "dark";
    const crystal = this.isPlan
      ? { layers: [], cuts: [], creases: creasesInFoil(facets, foil) }
      : { layers, cuts: facetsInFoil(facets, foil, this.extent), creases: [] };
    this.panel.show(micrograph({ title, foil, traces, ...crystal, g, hexagonal, darkField }));
    this.angles.replaceChildren(film.length > 0 ? angleTable(film, lines, seen.map(({ line }) => line), foil) : "");

    const tilt = g ? (Math.asin(Math.min(1, Math.abs(dot(g.vector, foil.normal)))) * 180) / Math.PI : 0;
    this.message.textContent =
      `${counted(inFoil.length, "line")} in the foil` +
      (g ? `, ${inFoil.length - seen.length} hidden by g·b = 0.` : ".") +
      (tilt > 5 ? ` This g is ${rounded(tilt, 2)}° out of the foil's plane; the picture is not tilted to suit.` : "");
  }
}
