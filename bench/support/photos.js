import { createCipheriv } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';

const SIDE = 1024;

/** The same bytes for the same seed. */
function noise(seed, length) {
  return createCipheriv('aes-128-ctr', Buffer.from(seed.padEnd(16)), Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** Broad shapes, finer texture and grain, so that it compresses about as badly as a photograph. */
async function writePhoto(file, index) {
  const layer = (side) =>
    sharp(noise(`${index} ${side}`, side * side * 3), { raw: { width: side, height: side, channels: 3 } })
      .resize(SIDE)
      .raw()
      .toBuffer();
  const [shapes, texture, grain] = await Promise.all([8, 96, SIDE].map(layer));
  const pixels = shapes.map((shape, at) => 0.8 * shape + 0.16 * texture[at] + 0.04 * grain[at]);
  await sharp(pixels, { raw: { width: SIDE, height: SIDE, channels: 3 } })
    .png({ compressionLevel: 3, adaptiveFiltering: true })
    .toFile(file);
}

export async function writePhotos(folder, count) {
  mkdirSync(folder, { recursive: true });
  const write = async (first) => {
    for (let index = first; index < count; index += 2) await writePhoto(path.join(folder, `photo${index}.png`), index);
  };
  await Promise.all([0, 1].map(write));
}
