// The least that sharp can do for the image benchmark: one decode each, two at a time, with our encoder settings.
import { readdirSync } from 'node:fs';
import sharp from 'sharp';

const sizes = process.argv.slice(2).map(Number);
const names = readdirSync('assets').filter((name) => name.endsWith('.png'));
sharp.cache(false);

async function work() {
  for (let name = names.pop(); name; name = names.pop()) {
    const { data, info } = await sharp(`assets/${name}`).raw().toBuffer({ resolveWithObject: true });
    const raw = { width: info.width, height: info.height, channels: info.channels };
    for (const size of sizes) {
      await sharp(data, { raw })
        .resize(size)
        .png({ compressionLevel: 3, adaptiveFiltering: true })
        .toFile(`out/${size}-${name}`);
    }
  }
}

await Promise.all([work(), work()]);
