import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
import { InputError, errorMessage, fileError } from './problem.js';
import { loadSharp } from './sharp.js';

export interface Size {
  width: number;
  height: number;
}

export const IMAGE_EXTENSIONS: ReadonlySet<string> = new Set(
  ['png', 'jpg', 'jpeg', 'webp', 'avif', 'gif', 'tif', 'tiff', 'svg', 'bmp'].map((name) => `.${name}`),
);

const BMP_HEADER_SIZES = new Set([12, 16, 40, 52, 56, 64, 108, 124]);

const header = Buffer.alloc(16 * 1024);

/** The size as a viewer shows it, after any EXIF rotation. Reads the header only. */
export async function readImageSize(file: string): Promise<Size> {
  let length: number;
  try {
    // Without O_NONBLOCK, a named pipe would hang the run.
    const descriptor = openSync(file, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      length = readSync(descriptor, header);
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    throw fileError(error, 'read', file);
  }
  const start = header.subarray(0, length);
  if (length === 0) throw new InputError('this image file is empty', { file });
  if (start.toString('latin1', 0, 23) === 'version https://git-lfs') {
    throw new InputError('this is a Git LFS pointer, not an image; run "git lfs pull"', { file });
  }
  // libvips reads a "[…]" at the end of a file name as options.
  return sizeFromHeader(start) ?? sizeFromSharp(file.includes('[') ? readFileSync(file) : file, file);
}

export async function imageSizeOfBytes(bytes: Buffer, file: string): Promise<Size> {
  return sizeFromHeader(bytes) ?? sizeFromSharp(bytes, file);
}

/** Covers the formats that sharp lacks, and PNG, where asking sharp would cost more than the rest of an update. */
function sizeFromHeader(bytes: Buffer): Size | undefined {
  const size = declaredSize(bytes);
  return size && [size.width, size.height].every((side) => side > 0 && side < 2 ** 31) ? size : undefined;
}

function declaredSize(bytes: Buffer): Size | undefined {
  if (bytes.length < 26) return undefined;
  if (bytes.toString('latin1', 0, 8) === '\x89PNG\r\n\x1a\n' && bytes.toString('latin1', 12, 16) === 'IHDR') {
    return pngMayBeRotated(bytes) ? undefined : { width: bytes.readUInt32BE(16), height: bytes.readUInt32BE(20) };
  }
  if (bytes.toString('latin1', 0, 2) === 'BM' && BMP_HEADER_SIZES.has(bytes.readUInt32LE(14))) {
    if (bytes.readUInt32LE(14) === 12) return { width: bytes.readUInt16LE(18), height: bytes.readUInt16LE(20) };
    return { width: bytes.readInt32LE(18), height: Math.abs(bytes.readInt32LE(22)) };
  }
  return undefined;
}

function pngMayBeRotated(bytes: Buffer): boolean {
  for (let offset = 8; offset + 8 <= bytes.length; offset += 12 + bytes.readUInt32BE(offset)) {
    const chunk = bytes.toString('latin1', offset + 4, offset + 8);
    if (chunk === 'IDAT' || chunk === 'eXIf') return chunk === 'eXIf';
  }
  return true;
}

async function sizeFromSharp(input: string | Buffer, file: string): Promise<Size> {
  const sharp = loadSharp();
  try {
    const { width, height } = (await sharp(input, { limitInputPixels: false }).metadata()).autoOrient;
    return { width, height };
  } catch (error) {
    throw new InputError(`cannot read the image's size: ${errorMessage(error).split('\n')[0] ?? ''}`, { file });
  }
}
