import { element, section } from "./dom.js";
import { counted } from "./format.js";
import { SceneView } from "./scene_view.js";
import { TemView } from "./tem_view.js";

/** The 3D and TEM views of one job, which show the same frame. */
export class Pictures {
  /**
   * @param {import("./model").Sample} sample
   * @param {import("./model").Extent} extent
   * @param {string[]} materials  Each keeps its colour by its place here.
   * @param {string} plane  Of the foil at first.
   */
  constructor(sample, extent, materials, plane) {
    this.scene = new SceneView({ extent, materials, hexagonal: sample.hexagonal });
    this.tem = new TemView(sample, extent, plane);
    const parts = [section("lines", "Lines", this.scene.element), section("tem", "TEM view", this.tem.element)];
    this.element = element("div", {}, ...parts);
  }

  /** @type {(frame: import("./model").Frame, moment: string) => void} */
  show(frame, moment) {
    this.scene.show(frame, `${counted(frame.lines.length, "line")} at ${moment}`);
    this.tem.show(frame);
  }
}
