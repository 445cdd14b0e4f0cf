import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import type { Raster } from '../raster.js';
import { fromSharp, openWithSharp } from './common.js';
import { type Chunk, SIGNATURE, chunk, isIntact } from './png-chunks.js';

/** sharp expands a palette, so it is shown the same rows labelled as grey, which are the indices. */
export async function decodeIndexedPng(chunks: Chunk[]): Promise<Raster> {
  const [head, colours, alphas] = ['IHDR', 'PLTE', 'tRNS'].map((name) => {
    const found = chunks.find(({ type }) => type === name);
    if (found && !isIntact(found)) throw new Error(`its ${name} chunk is damaged`);
    return found?.data;
  });
  if (!head || !colours || colours.length % 3 !== 0 || colours.length > 768 || head.readUInt8(8) > 8) {
    throw new Error('its palette is missing or damaged');
  }
  const entries = colours.length / 3;
  const palette = new Uint8Array(entries * 4);
  for (let entry = 0; entry < entries; entry++) {
    palette.set([...colours.subarray(entry * 3, entry * 3 + 3), alphas?.[entry] ?? 255], entry * 4);
  }

  const kept = chunks.filter(({ type }) => ['eXIf', 'IDAT', 'IEND'].includes(type)).map(({ whole }) => whole);
  const grey = Buffer.concat([SIGNATURE, chunk('IHDR', Buffer.from(head).fill(0, 9, 10)), ...kept]);
  const raster = await fromSharp(openWithSharp(grey), 1, 8);
  const { data } = raster;
  const unusedBits = 8 - head.readUInt8(8);
  for (let pixel = 0; pixel < data.length; pixel++) {
    const index = (data[pixel] as number) >> unusedBits;
    if (index >= entries) throw new Error(`a pixel uses colour ${index} of a palette of ${entries}`);
    data[pixel] = index;
  }
  return { ...raster, palette };
}

/** Written here because sharp reorders, merges and drops palette entries. */
export async function encodeIndexedPng(raster: Raster, palette: Uint8Array, level: number): Promise<Buffer> {
  const { width, height, data } = raster;
  const bits = [1, 2, 4].find((candidate) => palette.length / 4 <= 2 ** candidate) ?? 8;
  // Each row starts with its filter: 0, none.
  const stride = 1 + Math.ceil((width * bits) / 8);
  const rows = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0, bit = 0; x < width; x++, bit += bits) {
      const at = y * stride + 1 + (bit >> 3);
      rows[at] = (rows[at] as number) | ((data[y * width + x] as number) << (8 - bits - (bit & 7)));
    }
  }

  const head = Buffer.alloc(13);
  head.writeUInt32BE(width);
  head.writeUInt32BE(height, 4);
  head.set([bits, 3], 8);
  const colours = palette.filter((_, at) => at % 4 < 3);
  const alphas = palette.filter((_, at) => at % 4 === 3);
  let alphaCount = alphas.length;
  while (alphas[alphaCount - 1] === 255) alphaCount--;
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', head),
    chunk('PLTE', colours),
    ...(alphaCount > 0 ? [chunk('tRNS', alphas.subarray(0, alphaCount))] : []),
    chunk('IDAT', await promisify(deflate)(rows, { level })),
    chunk('IEND', new Uint8Array()),
  ]);
}
