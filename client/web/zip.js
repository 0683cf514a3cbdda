// A ZIP archive without compression, after PKWARE's APPNOTE. A job's files are too few and too small to need ZIP64.

const crcTable = Uint32Array.from({ length: 256 }, (_, byte) => {
  let rest = byte;
  for (let bit = 0; bit < 8; ++bit) rest = rest & 1 ? 0xedb88320 ^ (rest >>> 1) : rest >>> 1;
  return rest;
});

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = -1;
  for (let i = 0; i < bytes.length; ++i) crc = crcTable[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** @type {(...values: number[]) => number[]} */
const shorts = (...values) => values.flatMap((value) => [value & 255, (value >>> 8) & 255]);
/** @type {(...values: number[]) => number[]} */
const longs = (...values) => values.flatMap((value) => shorts(value, value >>> 16));

/** @param {Date} now */
const dosTime = (now) =>
  shorts(
    (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1),
    ((now.getFullYear() - 1980) << 9) | ((now.getMonth() + 1) << 5) | now.getDate(),
  );

/** @param {{name: string, content: Blob}[]} files */
export async function zip(files) {
  const [version, inUtf8, stored] = [20, 0x800, 0];
  const [parts, directory] = /** @type {BlobPart[][]} */ ([[], []]);
  let offset = 0;
  for (const { name, content } of files) {
    const path = new TextEncoder().encode(name);
    const crc = crc32(new Uint8Array(await content.arrayBuffer()));
    const common = [...shorts(version, inUtf8, stored), ...dosTime(new Date())];
    common.push(...longs(crc, content.size, content.size), ...shorts(path.length, 0));
    const header = Uint8Array.of(...longs(0x04034b50), ...common, ...path);
    const place = [...shorts(0, 0, 0), ...longs(0, offset)];
    directory.push(Uint8Array.of(...longs(0x02014b50), ...shorts(version), ...common, ...place, ...path));
    parts.push(header, content);
    offset += header.length + content.size;
  }
  const listing = new Blob(directory);
  const end = [...longs(0x06054b50), ...shorts(0, 0, files.length, files.length), ...longs(listing.size, offset), 0, 0];
  return new Blob([...parts, listing, Uint8Array.from(end)], { type: "application/zip" });
}
