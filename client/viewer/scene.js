// The sample in three dimensions. The projection is parallel, so one scale bar holds throughout.

import { creasesOf, isBoundary, isMask, normalOf } from "./facets.js";
import { ink, rectangle } from "./figure.js";
import { burgersColour, burgersKey, lineWidth, materialColour, materialKey, scaleBar } from "./key.js";
import { boundsOf, withRoots, wrapIntoCell } from "./pieces.js";
import { colourBar, stressTiles } from "./stress_slice.js";
import { cross, dot, unit } from "./vector.js";

/** @typedef {import("./figure.js").Mark} Mark */
/** @typedef {import("./model").Extent} Extent */
/** @typedef {import("./model").Frame} Frame */
/** @typedef {import("./vector.js").Vector} Vector */
/** @typedef {{material: string, corners: Vector[], kind?: string}} Face  Only a facet has a kind. */
/** @typedef {{azimuth: number, elevation: number, zoom: number, stretch: number, pan: number[]}} Camera  Radians. */
/** @typedef {{extent: Extent, materials: string[], hexagonal: boolean}} Setting  What all frames share. */

const [width, height, keyLeft] = [820, 560, 640];

/** @type {(facets: {corners: Vector[]}[]) => number} */
const lowestOf = (facets) => boundsOf(facets.flatMap(({ corners }) => corners)).low[2];

/**
 * The crystal fills the cell up to `solid`, and its layers are flat up to `flat`.
 * @param {import("./model").Facet[]} facets
 */
function heightsOf(facets) {
  const solid = lowestOf(facets.filter(isBoundary));
  const slopes = facets.filter(({ kind, corners }) => kind === "interface" && normalOf(corners)[2] < 0.9999);
  return { solid, flat: Math.min(solid, lowestOf(slopes)) };
}

/**
 * The corners of the cell, where it is full but has no flat layers to draw them.
 * @type {(facets: import("./model").Facet[], cell: number) => Vector[][]}
 */
function cornerPosts(facets, cell) {
  const { solid, flat } = heightsOf(facets);
  return solid > flat ? [0, cell].flatMap((x) => [0, cell].map((y) => [[x, y, flat], [x, y, solid]])) : [];
}

/**
 * The sides of each layer that is flat, and its top.
 * @type {(frame: Frame, extent: Extent) => Face[]}
 */
function layerFaces({ layers, facets }, { cell, bottom }) {
  const square = [[0, 0], [cell, 0], [cell, cell], [0, cell]];
  const flatUpTo = heightsOf(facets).flat;
  return layers.flatMap(({ material, top: highest }, i) => {
    const [base, top] = [i === 0 ? bottom : layers[i - 1].top, Math.min(highest, flatUpTo)];
    if (top <= base) return [];
    const faces = square.map((from, corner) => {
      const to = square[(corner + 1) % 4];
      return { material, corners: [[...from, base], [...to, base], [...to, top], [...from, top]] };
    });
    // Many interfaces, one behind the other, would hide the lines.
    if (facets.length === 0 && (layers.length <= 8 || i === layers.length - 1)) {
      faces.push({ material, corners: square.map((corner) => [...corner, top]) });
    }
    return faces;
  });
}

/** @type {(facet: import("./model").Facet) => Face} */
function facetFace(facet) {
  const { kind, material, corners } = facet;
  return { material: isMask(facet) ? "Mask" : kind === "in void" ? "Void" : material, corners, kind };
}

/**
 * All that does not depend on the camera, so that turning costs little.
 * @param {Frame} frame
 * @param {Setting} setting
 * @param {import("./stress_slice.js").Slice | null} slice
 */
export function buildScene(frame, { extent, materials, hexagonal }, slice) {
  // The bottom of a plate is drawn as it is under a flat stack.
  const facets = frame.facets.filter(({ corners }) => boundsOf(corners).high[2] > extent.bottom + 0.01);
  const faces = [...layerFaces({ ...frame, facets }, extent), ...facets.map(facetFace)];
  const strokes = frame.lines.flatMap((line) => {
    const stroke = burgersColour(line.burgers);
    return wrapIntoCell(withRoots(line, extent.bottom), extent.cell).map((points) => ({ points, stroke }));
  });
  const map = frame.stress && slice && stressTiles(frame.stress, slice, extent);
  const present = faces.map(({ material }) => material).sort((a, b) => materials.indexOf(a) - materials.indexOf(b));
  const keyRows = Math.min(8, materials.length + (frame.facets.length > 0 ? 2 : 0));
  const key = [
    ...materialKey(present, materials, keyLeft + 8, 24),
    ...burgersKey(frame.lines, hexagonal, keyLeft + 8, 56 + 19 * keyRows),
    ...(map ? colourBar(map, 12, 14) : []),
  ];
  return {
    extent,
    faces: faces.map((face) => ({
      ...face,
      normal: normalOf(face.corners),
      fill: materialColour(face.material, materials),
    })),
    creases: [...creasesOf(facets.filter(({ kind }) => kind !== "interface")), ...cornerPosts(facets, extent.cell)],
    tiles: map ? map.tiles : [],
    strokes,
    strokeWidth: lineWidth(frame.lines.length),
    key,
  };
}

/**
 * The lines are inside the crystal, so the faces before them are kept faint. Facets are shaded by their slope.
 * @type {(face: Face, facing: number) => number}
 */
function opacityOf({ kind }, facing) {
  if (kind === undefined) return facing > 0 ? 0.09 : 0.2;
  return kind === "interface" ? 0.1 : 0.36 - 0.24 * Math.abs(facing);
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
export function sceneFigure({ extent, faces, creases, tiles, strokes, strokeWidth, key }, camera, title) {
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
  for (const face of faces) {
    const { corners, normal: [x, y, z], fill, kind } = face;
    const facing = dot(unit([x * stretch, y * stretch, z]), toward);
    const points = project([...corners, corners[0]]);
    const side = facing > 0 ? inFront : behind;
    // A tint before a stress map would falsify its colours.
    if (facing <= 0 || tiles.length === 0) side.push({ points, fill, opacity: opacityOf(face, facing) });
    if (!kind) side.push({ points, stroke: "#555", width: 0.7, opacity: facing > 0 ? 0.8 : 0.25 });
  }
  // The stroke closes the seams between tiles.
  for (const { corners, fill } of tiles) behind.push({ points: project(corners), fill, stroke: fill, width: 0.6 });
  for (const crease of creases) inFront.push({ points: project(crease), stroke: "#666", width: 0.7 });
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
