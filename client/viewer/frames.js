// Reads the frames that client/export/packed_frames.h describes.

/** @typedef {import("./model").Frame} Frame */
/** @typedef {import("./model").PackedFrames} PackedFrames */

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

/** @type {(bytes: Uint8Array, quantum: number, packed: PackedFrames) => Frame} */
function decode(bytes, quantum, { materials, burgers }) {
  const next = integerReader(bytes);
  /** @type {<T>(read: () => T) => T[]} */
  const list = (read) => Array.from({ length: next() }, read);
  const layers = list(() => ({ material: materials[next()], top: next() * quantum }));
  const lines = list(() => {
    const kind = burgers[next()];
    const anchors = next();
    let [x, y, z] = [0, 0, 0];
    const points = list(() => [(x += next()) * quantum, (y += next()) * quantum, (z += next()) * quantum]);
    return { burgers: kind, points, startsAtAnchor: (anchors & 1) !== 0, endsAtAnchor: (anchors & 2) !== 0 };
  });
  return { layers, lines };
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
