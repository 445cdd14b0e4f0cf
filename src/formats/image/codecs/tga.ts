import { channelsFor, toLayout } from '../layout.js';
import { type Raster, isOpaque } from '../raster.js';
import { CUT_SHORT } from './common.js';

const HEADER_BYTES = 18;
const [GREY, RUN_LENGTH] = [3, 8];

export async function decodeTga(bytes: Buffer): Promise<Raster> {
  if (endOfPixels(bytes) > bytes.length) throw new Error(CUT_SHORT);
  const codec = await import('@lunapaint/tga-codec');
  const { width, height, data } = (await codec.decodeTga(new Uint8Array(bytes), { detectAmbiguousAlphaChannel: true }))
    .image;
  const raster: Raster = { width, height, channels: 4, data };
  const alpha = (bytes.readUInt8(17) & 0x0f) > 0 || !isOpaque(raster);
  return toLayout(raster, { channels: channelsFor((bytes.readUInt8(2) & ~RUN_LENGTH) !== GREY, alpha) });
}

function endOfPixels(bytes: Buffer): number {
  const paletteBytes = bytes[1] ? bytes.readUInt16LE(5) * Math.ceil(bytes.readUInt8(7) / 8) : 0;
  const pixelBytes = Math.ceil(bytes.readUInt8(16) / 8);
  let at = HEADER_BYTES + bytes.readUInt8(0) + paletteBytes;
  let pixels = bytes.readUInt16LE(12) * bytes.readUInt16LE(14);
  if (!(bytes.readUInt8(2) & RUN_LENGTH)) return at + pixels * pixelBytes;
  while (pixels > 0) {
    const packet = bytes[at];
    if (packet === undefined) return Infinity;
    const count = (packet & 0x7f) + 1;
    at += 1 + (packet & 0x80 ? 1 : count) * pixelBytes;
    pixels -= count;
  }
  return at;
}
