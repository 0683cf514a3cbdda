// The sample in three dimensions. The projection is parallel, so one scale bar holds throughout.

import { ink, rectangle } from "./figure.js";
import { burgersColour, burgersKey, lineWidth, materialColour, materialKey, scaleBar } from "./key.js";
import { withRoots, wrapIntoCell } from "./pieces.js";
import { cross, dot, minus } from "./vector.js";

/** @typedef {import("./figure.js").Mark} Mark */
/** @typedef {import("./model").Extent} Extent */
/** @typedef {import("./model").Face} Face */
/** @typedef {import("./model").Frame} Frame */
/** @typedef {import("./vector.js").Vector} Vector */
/** @typedef {{azimuth: number, elevation: number, zoom: number, stretch: number, pan: number[]}} Camera  Radians. */
/** @typedef {{extent: Extent, materials: string[], hexagonal: boolean}} Setting  What all frames share. */

const [width, height, keyLeft] = [820, 560, 640];

/**
 * The sides of each layer, and its top.
 * @type {(frame: Frame, extent: Extent) => Face[]}
 */
function layerFaces({ layers }, { cell, bottom }) {
  const square = [[0, 0], [cell, 0], [cell, cell], [0, cell]];
  return layers.flatMap(({ material, top }, i) => {
    const base = i === 0 ? bottom : layers[i - 1].top;
    if (top <= base) return [];
    const faces = square.map((from, corner) => {
      const to = square[(corner + 1) % 4];
      return { material, corners: [[...from, base], [...to, base], [...to, top], [...from, top]] };
    });
    // Many interfaces, one behind the other, would hide the lines.
    if (layers.length <= 8 || i === layers.length - 1) {
      faces.push({ material, corners: square.map((corner) => [...corner, top]) });
    }
    return faces;
  });
}

/**
 * All that does not depend on the camera, so that turning costs little.
 * @param {Frame} frame
 * @param {Setting} setting
 */
export function buildScene(frame, { extent, materials, hexagonal }) {
  const faces = [...layerFaces(frame, extent), ...(frame.facets || [])];
  const strokes = frame.lines.flatMap((line) => {
    const stroke = burgersColour(line.burgers);
    return wrapIntoCell(withRoots(line, extent.bottom), extent.cell).map((points) => ({ points, stroke }));
  });
  const key = [
    ...materialKey(faces.map(({ material }) => material), materials, keyLeft + 8, 24),
    ...burgersKey(frame.lines, hexagonal, keyLeft + 8, 56 + 19 * Math.min(8, materials.length)),
  ];
  return {
    extent,
    faces: faces.map(({ material, corners }) => ({ corners, fill: materialColour(material, materials) })),
    strokes,
    strokeWidth: lineWidth(frame.lines.length),
    key,
  };
}

/** @type {(right: Vector, up: Vector) => Mark[]} */
function axisTriad(right, up) {
  const [x, y] = [48, height - 48];
  return ["x", "y", "z"].flatMap((text, axis) => {
    if (Math.hypot(right[axis], up[axis]) < 0.2) return [];
    return [
      { points: [x, y, x + 28 * right[axis], y - 28 * up[axis]], stroke: ink, width: 1.3 },
      { text, x: x + 38 * right[axis], y: y - 38 * up[axis], anchor: "middle" },
    ];
  });
}

/**
 * @param {ReturnType<typeof buildScene>} scene
 * @param {Camera} camera
 * @param {string} title
 * @returns {import("./figure.js").Figure}
 */
export function sceneFigure({ extent, faces, strokes, strokeWidth, key }, camera, title) {
  const { azimuth, elevation, zoom, stretch, pan } = camera;
  const right = [Math.cos(azimuth), Math.sin(azimuth), 0];
  const toward = [right[1] * Math.cos(elevation), -right[0] * Math.cos(elevation), Math.sin(elevation)];
  const up = cross(toward, right);
  const centre = [extent.cell / 2, extent.cell / 2, (extent.top + extent.bottom) / 2];
  const scale = (zoom * (height - 30)) / Math.hypot(extent.cell, extent.cell, stretch * (extent.top - extent.bottom));
  const [across, down, depth] = [right, up.map((part) => -part), toward].map(([x, y, z]) =>
    [x, y, z * stretch].map((part) => part * scale),
  );
  const [x0, y0] = [keyLeft / 2 + pan[0] - dot(centre, across), height / 2 + pan[1] - dot(centre, down)];

  /** @param {Vector[]} points */
  function project(points) {
    const flat = [];
    for (const point of points) flat.push(x0 + dot(point, across), y0 + dot(point, down));
    return flat;
  }

  /** @type {Mark[][]} */
  const [behind, inFront] = [[], []];
  for (const { corners, fill } of faces) {
    const [a, b, c] = corners;
    const [x, y, z] = cross(minus(b, a), minus(c, b));
    const facesViewer = dot([x * stretch, y * stretch, z], toward) > 0;
    const points = project([...corners, a]);
    // The lines are inside the crystal, so the faces before them are kept faint.
    (facesViewer ? inFront : behind).push(
      { points, fill, opacity: facesViewer ? 0.09 : 0.2 },
      { points, stroke: "#555", width: 0.7, opacity: facesViewer ? 0.8 : 0.25 },
    );
  }
  const lines = strokes
    .map(({ points, stroke }) => ({ points, stroke, nearness: dot(points[points.length >> 1], depth) }))
    .sort((a, b) => a.nearness - b.nearness)
    .map(({ points, stroke }) => ({ points: project(points), stroke, width: strokeWidth }));

  const marks = behind.concat(lines, inFront, axisTriad(right, up));
  marks.push({ points: rectangle(keyLeft, 0, width, height), fill: "#fff" }, ...key);
  marks.push(...scaleBar(scale, width - 30, height - 34));
  if (stretch !== 1) marks.push({ text: `z stretched × ${stretch}`, x: keyLeft - 8, y: height - 20, anchor: "end" });
  return { title, width, height, marks };
}
