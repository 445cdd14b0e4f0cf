import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { tool } from '../support/images.js';
import { temporaryFolder } from '../support/project.js';
import { buildEntry, mapFile } from '../support/texture-entry.js';

const oiiotool = (...args) => String(tool('oiiotool', ['--threads', '1', ...args]));
const CORNERS = 'fill:topleft=0.1,0.9,0.3:topright=0.8,0.2,0.5:bottomleft=0.4,0.1,0.9:bottomright=0.9,0.6,0.1';

function source(type, name, size, args, rest) {
  const file = path.join(temporaryFolder(), name);
  oiiotool('--pattern', CORNERS, size, '3', ...args, '-o', file);
  return { ...mapFile(type, readFileSync(file), { source: name, ...rest }), file };
}

/** oiiotool's figures for each channel of the image that `args` make. */
function statistic(name, ...args) {
  const [, figures] = new RegExp(`Stats ${name}: ([-\\d. ]+)`).exec(oiiotool(...args, '-d', 'float', '--printstats'));
  return figures.trim().split(' ').map(Number);
}

const output = (entry, key, tag) => path.join(entry.folder, entry.metadata.maps[key].variant_paths[tag]);
const difference = (file, ...expected) => Math.max(...statistic('Max', file, ...expected, '--absdiff'));

test('a DX normal and a gloss are converted, resized, merged and measured', async () => {
  const normal = source('NRM', 'n.png', '2100x1400', ['-d', 'uint16'], { normal: 'dx' });
  const gloss = source('GLOSS', 'g.tif', '2100x1400', ['--ch', 'R', '-d', 'uint8']);
  const entry = await buildEntry([normal, gloss]);
  const resized = (...args) => {
    const file = path.join(temporaryFolder(), 'expected.tif');
    oiiotool(...args, '--resize:filter=triangle', '1024x512', '-d', 'float', '-o', file);
    return file;
  };
  const flipped = resized(normal.file, '--mulc', '1,-1,1', '--addc', '0,1,0');
  const rough = resized(gloss.file, '--invert');
  expect(difference(output(entry, 'NRM', '1K'), flipped)).toBeLessThan(0.002);
  expect(difference(output(entry, 'ROUGH', '1K'), rough)).toBeLessThan(2.5 / 255);
  const merged = [flipped, '--ch', '0,1', rough, '--chappend'];
  expect(difference(output(entry, 'NRMRGH', '1K'), ...merged)).toBeLessThan(2.5 / 255);
  expect(entry.metadata.aspect_ratio_change_string).toBe('X133');
  for (const [ours, theirs] of Object.entries({ min: 'Min', max: 'Max', mean: 'Avg' })) {
    const expected = statistic(theirs, flipped).map((value) => expect.closeTo(value, 2));
    expect(entry.metadata.image_stats_1k.NRM[ours]).toEqual(expected);
  }
});

test.each([
  ['png', 'uint16 png', 1e-6],
  ['tiff', 'uint16 tiff', 1e-6],
  ['exr', 'half openexr', 0.0005],
])('16 bits are kept as %s', async (format, described, tolerance) => {
  const height = source('DISP', 'h.tif', '64x32', ['--ch', 'G', '-d', 'uint16']);
  const file = output(await buildEntry([height], { format_16bit: format }), 'DISP', 'LOWRES');
  expect(oiiotool('--info', file)).toContain(`1 channel, ${described}`);
  expect(difference(file, height.file)).toBeLessThan(tolerance);
});

test('EXR colour becomes sRGB, and heights above 1 are not clipped', async () => {
  const colour = source('COL', 'c.exr', '64x32', ['-d', 'half']);
  const height = source('DISP', 'h.exr', '64x32', ['--mulc', '3', '-d', 'half']);
  const entry = await buildEntry([colour, height]);
  const srgb = [colour.file, '--colorconvert', 'linear', 'sRGB'];
  expect(difference(output(entry, 'COL-1', 'LOWRES'), ...srgb)).toBeLessThan(1 / 255);
  expect(difference(output(entry, 'DISP', 'LOWRES'), height.file)).toBe(0);
});
