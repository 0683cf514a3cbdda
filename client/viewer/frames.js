// Reads the frames that client/export/packed_frames.h describes.

import { normalOf } from "./facets.js";

/** @typedef {import("./model").Frame} Frame */
/** @typedef {import("./model").PackedFrames} PackedFrames */

/** @type {import("./model").Facet["kind"][]} */
const facetKinds = ["open", "in void", "on mask", "interface", "bare mask"];

/** @param {string} base64 */
async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; ++i) bytes[i] = text.charCodeAt(i);
  const packed = /** @type {ReadableStream<Uint8Array>} */ (new Response(bytes).body);
  return new Uint8Array(await new Response(packed.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
}

/**
 * Arithmetic stands in for shifts, which would cut the integers to 32 bits.
 * @param {Uint8Array} bytes
 */
function integerReader(bytes) {
  let at = 0;
  return () => {
    let value = 0;
    for (let weight = 1, more = true; more; weight *= 128) {
      more = bytes[at] >= 128;
      value += (bytes[at++] % 128) * weight;
    }
    return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
  };
}

/** @type {(next: () => number, quantum: number) => import("./model").StressGrid} */
function decodeGrid(next, quantum) {
  const axes = [0, 1, 2].map(() => [next() * quantum, next() * quantum, next()]);
  const [origin, spacing, counts] = [0, 1, 2].map((part) => axes.map((axis) => axis[part]));
  const values = new Float32Array(6 * counts[0] * counts[1] * counts[2]).fill(NaN);
  const stress = [0, 0, 0, 0, 0, 0];
  for (let at = 0; at < values.length; at += 6) {
    if (next() === 0) continue;
    for (let part = 0; part < 6; ++part) values[at + part] = stress[part] += next();
  }
  return { origin, spacing, counts, values };
}

/** @type {(bytes: Uint8Array, quantum: number, packed: PackedFrames) => Frame} */
function decode(bytes, quantum, { materials, burgers }) {
  const next = integerReader(bytes);
  /** @type {<T>(read: () => T) => T[]} */
  const list = (read) => Array.from({ length: next() }, read);
  function nextPoints() {
    let [x, y, z] = [0, 0, 0];
    return list(() => [(x += next()) * quantum, (y += next()) * quantum, (z += next()) * quantum]);
  }
  const layers = list(() => ({ material: materials[next()], top: next() * quantum }));
  const lines = list(() => {
    const [kind, anchors] = [burgers[next()], next()];
    return { burgers: kind, points: nextPoints(), startsAtAnchor: (anchors & 1) > 0, endsAtAnchor: (anchors & 2) > 0 };
  });
  const facets = list(() => {
    const [kind, layer] = [facetKinds[next()], next()];
    return { kind, layer, material: kind === "bare mask" ? "" : layers[layer].material, corners: nextPoints() };
  }).filter(({ corners }) => normalOf(corners).every(Number.isFinite)); // Rounding can leave a sliver no area.
  const [stress = null] = list(() => decodeGrid(next, quantum));
  return { layers, lines, facets, stress };
}

/**
 * A frame is decoded only when it is asked for, since it is then many times as large.
 * @param {PackedFrames} packed
 * @returns {Promise<{row: number, read: () => Frame}[]>}
 */
export function unpackFrames(packed) {
  return Promise.all(
    packed.entries.map(async ({ row, quantum_nm, data }) => {
      const bytes = await inflate(data);
      return { row, read: () => decode(bytes, quantum_nm, packed) };
    }),
  );
}
