import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { expandPalette } from '../layout.js';
import { type Raster, depthOf, hasAlpha } from '../raster.js';
import { type EncodeOptions, bytesOf } from './common.js';

const STRIP_BYTES = 2 ** 20;
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;

type Values = Uint16Array | Uint32Array | Buffer;
type Field = [tag: number, values: Values];
/** TIFF's number for each type of value, by its size. */
const FIELD_TYPES: Record<number, number> = { 1: 7, 2: 3, 4: 4 };

/** Written here because sharp can neither take floating-point samples nor attach a profile without converting. */
export async function encodeTiff(source: Raster, { compression: level = 3 }: EncodeOptions): Promise<Buffer> {
  const raster = expandPalette(source);
  const { width, height, channels, profile } = raster;
  const depth = depthOf(raster);
  const pixels = bytesOf(raster.data);
  const rowBytes = pixels.length / height;
  const rowsPerStrip = Math.min(height, Math.ceil(STRIP_BYTES / rowBytes));
  const strips: Buffer[] = [];
  const offsets: number[] = [];
  let end = HEADER_BYTES;
  for (let y = 0; y < height; y += rowsPerStrip) {
    const strip = await promisify(deflate)(pixels.subarray(y * rowBytes, (y + rowsPerStrip) * rowBytes), { level });
    strips.push(strip);
    offsets.push(end);
    end += strip.length;
  }

  const fields: Field[] = [
    [256, Uint32Array.of(width)],
    [257, Uint32Array.of(height)],
    [258, new Uint16Array(channels).fill(depth)],
    [259, Uint16Array.of(8)], // Deflate
    [262, Uint16Array.of(channels >= 3 ? 2 : 1)], // RGB or grey
    [273, Uint32Array.from(offsets)],
    [277, Uint16Array.of(channels)],
    [278, Uint32Array.of(rowsPerStrip)],
    [279, Uint32Array.from(strips, ({ length }) => length)],
    [284, Uint16Array.of(1)], // Interleaved
  ];
  if (hasAlpha(raster)) fields.push([338, Uint16Array.of(2)]); // Straight alpha
  fields.push([339, new Uint16Array(channels).fill(depth === 32 ? 3 : 1)]); // Floating point or unsigned
  if (profile) fields.push([34675, profile]);

  const padding = Buffer.alloc(end % 2);
  const head = Buffer.from('II*\0\0\0\0\0');
  head.writeUInt32LE(end + padding.length, 4);
  return Buffer.concat([head, ...strips, padding, directory(fields, end + padding.length)]);
}

/** The table of fields, then the values too long to go in it. */
function directory(fields: Field[], start: number): Buffer {
  const table = Buffer.alloc(2 + fields.length * ENTRY_BYTES + 4);
  table.writeUInt16LE(fields.length);
  const parts: Buffer[] = [table];
  let end = start + table.length;
  fields.forEach(([tag, values], index) => {
    const at = 2 + index * ENTRY_BYTES;
    table.writeUInt16LE(tag, at);
    table.writeUInt16LE(FIELD_TYPES[values.BYTES_PER_ELEMENT] as number, at + 2);
    table.writeUInt32LE(values.length, at + 4);
    if (values.byteLength <= 4) {
      table.set(bytesOf(values), at + 8);
    } else {
      table.writeUInt32LE(end, at + 8);
      parts.push(bytesOf(values));
      end += values.byteLength;
    }
  });
  return Buffer.concat(parts);
}
