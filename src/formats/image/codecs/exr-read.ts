import type { Channels, Raster } from '../raster.js';
import { CUT_SHORT, type Warn, warnOfFrames } from './common.js';
import { type ExrChannel, type ExrHeader, readExrHeader } from './exr-header.js';

const FIRST_DWA_COMPRESSION = 8;

/** Values are as stored: neither a transfer curve nor alpha is applied or undone. */
export async function decodeExr(bytes: Buffer, warn: Warn): Promise<Raster> {
  const header = readExrHeader(bytes);
  if (!header) throw new Error(CUT_SHORT);
  if (header.isDeep) throw new Error('deep EXR is not supported');
  if (header.parts > 1 && header.isTiled) throw new Error('tiled EXR of several parts is not supported');
  if (header.channels.some(({ isSubsampled }) => isSubsampled)) throw new Error('subsampled EXR is not supported');
  checkBlocks(bytes, header);

  const used = pickChannels(header);
  const { width, height } = header;
  const channels = used.length as Channels;
  const data = new Float32Array(width * height * channels);
  const copy = (rgba: Float32Array, from: number, to: number): void => {
    for (let y = 0; y < height; y++) {
      // The loader gives the bottom row first.
      const row = (height - 1 - y) * width;
      for (let x = 0; x < width; x++) data[(y * width + x) * channels + to] = rgba[(row + x) * 4 + from] as number;
    }
  };

  const names = used.map(({ name }) => name).join('');
  if (['RGB', 'RGBA', 'Y'].includes(names) && header.channels.every((channel) => loadsBeside(channel, used))) {
    const rgba = await load(new Uint8Array(bytes));
    used.forEach((_, index) => copy(rgba, index, index));
  } else {
    // The loader knows only RGB(A) or Y, of one type. So each channel in turn is shown to it as a lone Y.
    if (header.compression >= FIRST_DWA_COMPRESSION)
      throw new Error('these channels are not supported with DWA compression');
    for (const [index, channel] of used.entries()) {
      const renamed = new Uint8Array(bytes);
      for (const { nameAt } of header.channels) renamed[nameAt] = (nameAt === channel.nameAt ? 'Y' : '_').charCodeAt(0);
      copy(await load(renamed), 0, index);
    }
  }

  const unused = header.channels.filter((channel) => !used.includes(channel)).map(({ name }) => name);
  if (unused.length > 0) warn(`these channels are left out: ${unused.join(', ')}`);
  warnOfFrames(header.parts, 'parts', warn);
  return { width, height, channels, data };
}

/** The loader reads every channel that it knows by name as one type. */
function loadsBeside({ name, type }: ExrChannel, used: ExrChannel[]): boolean {
  return !/^([RGBAY]|[RB]Y)$/.test(name) || type === used[0]?.type;
}

function pickChannels({ channels }: ExrHeader): ExrChannel[] {
  const named = (...names: string[]): ExrChannel[] =>
    names.flatMap((wanted) => channels.filter(({ name }) => name === wanted));
  if (channels.some(({ type }) => type === 0)) throw new Error('whole-number EXR channels are not supported');
  if (named('R', 'G', 'B').length === 3) return named('R', 'G', 'B', 'A');
  if (named('Y', 'RY', 'BY').length === 1 && named('Y').length === 1) return named('Y', 'A');
  // A lone mask or depth channel.
  if (channels.length === 1 && channels[0]?.name.length === 1) return channels;
  throw new Error(`it needs the channels R, G and B, or Y, but has ${channels.map(({ name }) => name).join(', ')}`);
}

/** The loader reads past the end of a short file without complaint. */
function checkBlocks(bytes: Buffer, { end, isTiled, parts }: ExrHeader): void {
  // Only the first part is read, so the others' blocks are checked as far as their start.
  const sizeAt = (isTiled ? 16 : 4) + (parts > 1 ? 4 : 0);
  for (let at = end, firstBlock = Infinity; at < firstBlock; at += 8) {
    const block = at + 8 > bytes.length ? 0 : Number(bytes.readBigUInt64LE(at));
    const start = block + sizeAt + 4;
    if (block <= at || start > bytes.length || start + bytes.readUInt32LE(start - 4) > bytes.length)
      throw new Error(CUT_SHORT);
    firstBlock = Math.min(firstBlock, block);
  }
}

/** three's `FloatType`. */
const FLOAT_TYPE = 1015;

async function load({ buffer }: Uint8Array<ArrayBuffer>): Promise<Float32Array> {
  const { EXRLoader } = await import('three/examples/jsm/loaders/EXRLoader.js');
  return new EXRLoader().setDataType(FLOAT_TYPE).parse(buffer).data as Float32Array;
}
