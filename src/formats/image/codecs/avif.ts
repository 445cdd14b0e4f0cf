import type { Raster } from '../raster.js';
import { type EncodeOptions, limitDepth, toSharp, warnOfLostProfile } from './common.js';

export function encodeAvif(raster: Raster, { quality = 60, lossless = false, warn }: EncodeOptions): Promise<Buffer> {
  warnOfLostProfile(raster, 'AVIF', warn);
  return toSharp(limitDepth(raster, 8, 'AVIF', warn))
    .avif({ quality, lossless })
    .toBuffer();
}
