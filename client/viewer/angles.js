// Inclinations as a micrograph shows them. The rules are those of engine/analysis/inclination.cpp.

import { liesOn, normalOf } from "./facets.js";
import { between, dot, minus } from "./vector.js";

/** @typedef {import("./vector.js").Vector} Vector */
/** @typedef {import("./model").Facet & {normal: Vector}} Face */
/** @typedef {{material: string, chordsOf: (points: Vector[]) => Vector[]}} Layer */
/** @typedef {{point: Vector, layer: number, outward: boolean}} Passage  Through a face with `layer` behind it. */

/**
 * For each time that a line passes from one face of a layer to the other, the chord across the layer.
 * @type {(points: Vector[], bottom: number, top: number) => Vector[]}
 */
function chordsAcross(points, bottom, top) {
  /** @param {Vector} point */
  const sideOf = (point) => (point[2] <= bottom ? -1 : point[2] >= top ? 1 : 0);
  const chords = [];
  let entry = points[0];
  let entrySide = 0;
  for (let i = 1; i < points.length; ++i) {
    const from = points[i - 1];
    const to = points[i];
    if (sideOf(from) === sideOf(to)) continue;
    /** @param {number} side */
    const onFace = (side) => between(from, to, ((side < 0 ? bottom : top) - from[2]) / (to[2] - from[2]));
    if (sideOf(from) !== 0) {
      entrySide = sideOf(from);
      entry = onFace(entrySide);
    }
    if (entrySide !== 0 && sideOf(to) === -entrySide) chords.push(minus(onFace(-entrySide), entry));
  }
  return chords;
}

/** @type {(point: Vector, cell: number) => Vector} */
const copyOf = ([x, y], cell) => [cell * Math.floor(x / cell), cell * Math.floor(y / cell), 0];

/** @type {(from: Vector, to: Vector, faces: Face[], cell: number) => Passage[]} */
function passagesOfSegment(from, to, faces, cell) {
  const [first, last] = [copyOf(from, cell), copyOf(to, cell)];
  const [xs, ys] = [0, 1].map((axis) => [...new Set([first[axis], last[axis]])]);
  const found = [];
  for (const copy of xs.flatMap((x) => ys.map((y) => [x, y, 0]))) {
    for (const { corners, normal, layer } of faces) {
      const level = dot(corners[0], normal) + dot(copy, normal);
      const [before, after] = [dot(from, normal) - level, dot(to, normal) - level];
      if (before > 1e-4 === after > 1e-4) continue;
      const share = before / (before - after);
      const point = between(from, to, share);
      if (liesOn(minus(point, copy), corners, normal)) found.push({ share, point, layer, outward: after > before });
    }
  }
  return found.sort((a, b) => a.share - b.share);
}

/**
 * A line crosses a layer between two passages that go the same way: both outward, or both inward.
 * @type {(points: Vector[], interfaces: Face[], surface: Face[], cell: number) => {layer: number, chord: Vector}[]}
 */
function facetedChords(points, interfaces, surface, cell) {
  /** @type {(point: Vector, outward: boolean) => Passage[]} */
  function atSurface(point, outward) {
    const face = surface.find(({ corners, normal }) => liesOn(minus(point, copyOf(point, cell)), corners, normal));
    return face ? [{ point, layer: face.layer, outward }] : [];
  }
  const inside = points.slice(1).flatMap((to, i) => passagesOfSegment(points[i], to, interfaces, cell));
  const passages = [...atSurface(points[0], false), ...inside, ...atSurface(points[points.length - 1], true)];
  return passages.slice(1).flatMap((to, i) => {
    const [from, chord] = [passages[i], minus(to.point, passages[i].point)];
    const crosses = from.outward === to.outward && from.layer !== to.layer && Math.hypot(...chord) > 1e-3;
    return crosses ? [{ layer: (to.outward ? to : from).layer, chord }] : [];
  });
}

/** @type {(frame: import("./model").Frame, cell: number) => Layer[]} */
function facetedLayers({ layers, facets }, cell) {
  const faces = facets.map((facet) => ({ ...facet, normal: normalOf(facet.corners) }));
  const interfaces = faces.filter(({ kind }) => kind === "interface");
  const surface = faces.filter(({ kind }) => kind === "open" || kind === "in void");
  /** @type {Map<Vector[], ReturnType<typeof facetedChords>>} */
  const known = new Map();
  /** @type {(points: Vector[], index: number) => Vector[]} */
  function chordsIn(points, index) {
    const chords = known.get(points) || facetedChords(points, interfaces, surface, cell);
    known.set(points, chords);
    return chords.filter(({ layer }) => layer === index).map(({ chord }) => chord);
  }
  return layers.flatMap(({ material }, index) =>
    index > 0 && facets.some(({ layer }) => layer === index)
      ? [{ material, chordsOf: (points) => chordsIn(points, index) }]
      : [],
  );
}

/**
 * The top layer first, and without the substrate.
 * @type {(frame: import("./model").Frame, cell: number) => Layer[]}
 */
export function filmOf(frame, cell) {
  if (frame.facets.length > 0) return facetedLayers(frame, cell).reverse();
  /** @type {Layer[]} */
  const layers = frame.layers.slice(1).map(({ material, top }, below) => {
    const bottom = frame.layers[below].top;
    return { material, chordsOf: (points) => (top === bottom ? [] : chordsAcross(points, bottom, top)) };
  });
  return layers.reverse();
}

/**
 * In degrees from `up`, one for each crossing of the layer. None if b has no part in the wafer's plane.
 * @param {import("./model").Line} line
 * @param {Layer} layer
 * @param {{right: Vector, up: Vector}} axes  Of the picture.
 */
export function projectedAngles({ burgers, points }, layer, { right, up }) {
  const [x, y, z] = burgers.vector;
  if (Math.hypot(x, y) <= 0.1 * Math.hypot(x, y, z)) return [];
  return layer.chordsOf(points).map(
    (chord) => (Math.atan2(Math.abs(dot(chord, right)), Math.abs(dot(chord, up))) * 180) / Math.PI,
  );
}

/** @type {(values: number[]) => import("./model").Statistic} */
export function statisticOf(values) {
  const count = values.length;
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { count, mean: count > 0 ? mean : null, stderr: count > 1 ? Math.sqrt(squares / (count - 1) / count) : null };
}
