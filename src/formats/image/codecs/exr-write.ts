import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { expandPalette } from '../layout.js';
import { type Raster, depthOf, fullScale } from '../raster.js';
import { type EncodeOptions, bytesOf, warnOfLostProfile } from './common.js';
import { EXR_MAGIC } from './exr-header.js';
import { MAX_HALF, toHalf } from './half.js';

const CHANNEL_NAMES = { 1: ['Y'], 2: ['Y', 'A'], 3: ['R', 'G', 'B'], 4: ['R', 'G', 'B', 'A'] };
const ROWS_PER_BLOCK = 16;
const [HALF, ZIP] = [1, 3];

const integers = (...values: number[]): Buffer => bytesOf(Int32Array.from(values));
const floats = (...values: number[]): Buffer => bytesOf(Float32Array.from(values));

/** Half-float scan lines with ZIP compression. three's exporter knows only RGBA, and rounds towards zero. */
export async function encodeExr(source: Raster, { compression: level = 3, warn }: EncodeOptions): Promise<Buffer> {
  const raster = expandPalette(source);
  warnOfLostProfile(raster, 'EXR', warn);
  if (depthOf(raster) === 16) warn('16-bit samples are reduced to the 11 significant bits of half-float EXR');
  if (depthOf(raster) === 32 && raster.data.some((value) => Math.abs(value) > MAX_HALF && Number.isFinite(value))) {
    warn(`values beyond ${MAX_HALF} are clipped in half-float EXR; TIFF can keep them`);
  }

  const names = CHANNEL_NAMES[raster.channels];
  const sorted = [...names].sort();
  const order = sorted.map((name) => names.indexOf(name));
  const head = header(raster, sorted);
  const table = new BigUint64Array(Math.ceil(raster.height / ROWS_PER_BLOCK));
  const parts = [head, bytesOf(table)];
  let end = head.length + table.byteLength;
  for (let y = 0; y < raster.height; y += ROWS_PER_BLOCK) {
    const plain = halfRows(raster, y, order);
    const packed = await promisify(deflate)(predict(plain), { level });
    const block = packed.length < plain.length ? packed : plain;
    table[y / ROWS_PER_BLOCK] = BigInt(end);
    parts.push(integers(y, block.length), block);
    end += 8 + block.length;
  }
  return Buffer.concat(parts);
}

function header({ width, height }: Raster, names: string[]): Buffer {
  const attribute = (name: string, type: string, value: Buffer): Buffer =>
    Buffer.concat([Buffer.from(`${name}\0${type}\0`), integers(value.length), value]);
  const channels = names.flatMap((name) => [Buffer.from(`${name}\0`), integers(HALF, 0, 1, 1)]);
  const window = integers(0, 0, width - 1, height - 1);
  return Buffer.concat([
    integers(EXR_MAGIC, 2),
    attribute('channels', 'chlist', Buffer.concat([...channels, Buffer.of(0)])),
    attribute('compression', 'compression', Buffer.of(ZIP)),
    attribute('dataWindow', 'box2i', window),
    attribute('displayWindow', 'box2i', window),
    attribute('lineOrder', 'lineOrder', Buffer.of(0)),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    Buffer.of(0),
  ]);
}

/** One block: in each row, one channel after another. */
function halfRows(raster: Raster, top: number, order: number[]): Buffer {
  const { width, height, channels, data } = raster;
  const white = fullScale(depthOf(raster));
  const bottom = Math.min(height, top + ROWS_PER_BLOCK);
  const halves = new Uint16Array((bottom - top) * width * channels);
  for (let y = top, to = 0; y < bottom; y++) {
    for (const channel of order) {
      for (let x = 0; x < width; x++)
        halves[to++] = toHalf((data[(y * width + x) * channels + channel] as number) / white);
    }
  }
  return bytesOf(halves);
}

/** EXR's step before deflate: low bytes, then high bytes, each as a difference from the last. */
function predict(plain: Buffer): Uint8Array {
  const result = new Uint8Array(plain.length);
  for (let start = 0, to = 0, last = 128; start < 2; start++) {
    for (let from = start; from < plain.length; from += 2) {
      result[to++] = (plain[from] as number) - last + 128;
      last = plain[from] as number;
    }
  }
  return result;
}
