import { button, choice, element, labelled, note, oncePerRepaint } from "./dom.js";
import { FigurePanel } from "./figure_panel.js";
import { buildScene, sceneFigure } from "./scene.js";
import { componentNames } from "./stress_slice.js";
import { clamp } from "./vector.js";

/** @type {(azimuth: number, elevation: number) => import("./scene.js").Camera} */
const cameraAt = (azimuth, elevation) => ({ azimuth, elevation, zoom: 1, stretch: 1, pan: [0, 0] });
const oblique = () => cameraAt(0.5, 0.35);

/** The 3D picture with its controls. Give it frames from any source with `show`. */
export class SceneView {
  /** @param {import("./scene.js").Setting} setting */
  constructor(setting) {
    this.setting = setting;
    this.camera = oblique();
    /** @type {import("./model").Frame} */
    this.frame = { layers: [], lines: [], facets: [], stress: null };
    this.scene = buildScene(this.frame, setting, null);
    this.title = "";
    this.panel = new FigurePanel("lines-3d");
    this.stretch = choice("stretch", { 1: "× 1", 2: "× 2", 5: "× 5", 10: "× 10" });
    this.redraw = oncePerRepaint(() => this.draw());
    this.stretch.addEventListener("change", this.redraw);
    this.listenToPointer();
    this.listenToKeys();

    /** @type {(text: string, camera: () => import("./scene.js").Camera) => HTMLElement} */
    const preset = (text, camera) =>
      button(text, () => {
        this.camera = camera();
        this.redraw();
      });
    const controls = element(
      "div",
      { class: "controls" },
      preset("Oblique", oblique),
      preset("Side", () => cameraAt(0, 0)),
      preset("Top", () => cameraAt(0, Math.PI / 2)),
      labelled("Stretch z", this.stretch),
    );
    this.component = choice("stress", { none: "None", ...componentNames });
    this.axis = choice("slice", { 0: "x", 1: "y", 2: "z" });
    this.axis.value = "1";
    this.position = element("input", { name: "position", type: "range", min: 0, max: 1, step: 0.01, value: 0.5 });
    const sliceParts = [
      labelled("Stress map", this.component),
      labelled("Normal to", this.axis),
      labelled("Position", this.position),
    ];
    this.sliceControls = element("div", { class: "controls" }, ...sliceParts);
    const rebuild = oncePerRepaint(() => this.show(this.frame, this.title));
    for (const kind of ["input", "change"]) this.sliceControls.addEventListener(kind, rebuild);
    const help = note("Drag or press the arrows to turn. Shift and drag moves. Ctrl and the wheel, or + and −, zoom.");
    const side = element("div", {}, controls, this.sliceControls, help);
    this.element = element("div", { class: "view scene" }, this.panel.element, side);
  }

  /** @type {(frame: import("./model").Frame, title: string) => void} */
  show(frame, title) {
    const { component, axis, position } = this;
    const slice = { component: component.value, axis: Number(axis.value), position: position.valueAsNumber };
    this.scene = buildScene(frame, this.setting, slice.component === "none" ? null : slice);
    this.sliceControls.hidden = frame.stress === null;
    this.frame = frame;
    this.title = title;
    this.draw();
  }

  draw() {
    this.panel.show(sceneFigure(this.scene, { ...this.camera, stretch: Number(this.stretch.value) }, this.title));
  }

  /** @type {(right: number, down: number) => void} */
  turn(right, down) {
    this.camera.azimuth -= right;
    this.camera.elevation = clamp(this.camera.elevation + down, -Math.PI / 2, Math.PI / 2);
    this.redraw();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.camera.zoom = clamp(this.camera.zoom * factor, 0.3, 100);
    this.camera.pan = this.camera.pan.map((shift) => shift * factor);
    this.redraw();
  }

  listenToPointer() {
    const { canvas } = this.panel;
    let last = [0, 0];
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = [event.clientX, event.clientY];
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      const [right, down] = [event.clientX - last[0], event.clientY - last[1]];
      last = [event.clientX, event.clientY];
      if (!event.shiftKey) return this.turn(right / 150, down / 150);
      this.camera.pan = [this.camera.pan[0] + right, this.camera.pan[1] + down];
      this.redraw();
    });
    canvas.addEventListener("wheel", (event) => {
      // The wheel alone still scrolls the page.
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoom(Math.exp(-clamp(event.deltaY, -30, 30) / 150));
    });
  }

  listenToKeys() {
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => this.turn(-0.1, 0),
      ArrowRight: () => this.turn(0.1, 0),
      ArrowUp: () => this.turn(0, -0.1),
      ArrowDown: () => this.turn(0, 0.1),
      "+": () => this.zoom(1.25),
      "-": () => this.zoom(0.8),
    };
    this.panel.canvas.tabIndex = 0;
    this.panel.canvas.addEventListener("keydown", (event) => {
      if (!(event.key in actions) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      actions[event.key]();
    });
  }
}
