import * as fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { tool } from '../support/images.js';
import { TestProject, corpus } from '../support/project.js';

const INDEXED = 3;
const transform = (...operations) => ({ uses: 'image.transform', with: { operations } });
const resize = (options) => ({ uses: 'image.resize', with: options });

/** Runs `step` on each file of a corpus folder, from assets/ to out/. */
async function processCorpus(folder, count, step) {
  const project = new TestProject({}, { ScanExtensions: `.${folder}` });
  const files = fs.readdirSync(path.join(corpus, folder), { recursive: true }).filter((f) => f.endsWith(`.${folder}`));
  expect(files).toHaveLength(count);
  for (const file of files)
    project.write(`assets/${path.basename(file)}`, fs.readFileSync(path.join(corpus, folder, file)));
  const output = '${root}/out/${filename}';
  project.write('assets/action.metadata', { steps: [{ ...step, with: { ...step.with, output } }] });
  expect((await project.update()).failed).toEqual([]);
  return { project, names: files.map((file) => path.basename(file)) };
}

/** Each image as 16-bit RGBA with its stored values, after ImageMagick's `operators`. */
function magick(cwd, names, operators) {
  const args = [...names, '-auto-orient', '-set', 'colorspace', 'sRGB', ...operators];
  const sizes = tool('convert', [...args, '-format', '%w %h\n', 'info:'], { cwd, encoding: 'utf8' });
  const raw = tool('convert', [...args, '-depth', '16', '-endian', 'LSB', 'rgba:-'], { cwd });
  const samples = new Uint16Array(Uint8Array.from(raw).buffer);
  let at = 0;
  return names.map((_, index) => {
    const [width, height] = sizes.split('\n')[index].split(' ').map(Number);
    return { width, height, data: samples.subarray(at, (at += width * height * 4)) };
  });
}

function eachPair({ project, names }, operators, compare) {
  const ours = magick(project.path('out'), names, []);
  const theirs = magick(project.path('assets'), names, operators);
  names.forEach((name, index) => {
    const [a, b] = [ours[index], theirs[index]];
    expect.soft([a.width, a.height], name).toEqual([b.width, b.height]);
    const [before, after] = ['assets', 'out'].map((folder) => describePng(project.bytes(`${folder}/${name}`)));
    expect.soft([after.deep, after.grey], name).toEqual([before.deep, before.grey]);
    compare(name, a.data, b.data, before, after);
  });
}

function describePng(bytes) {
  const at = bytes.indexOf('PLTE');
  const palette = bytes[25] === INDEXED ? bytes.toString('hex', at + 4, at + 4 + bytes.readUInt32BE(at - 4)) : '';
  return { deep: bytes[24] === 16, grey: (bytes[25] & 2) === 0, palette };
}

test.each([
  ['nearest up', resize({ scale: 3, kernel: 'nearest' }), ['-sample', '300%']],
  // At 64, no new pixel's centre is on an edge between old ones, where either neighbour would be right.
  [
    'nearest to one size',
    resize({ width: 64, height: 64, fit: 'fill', upscale: true, kernel: 'nearest' }),
    ['-sample', '64x64!'],
  ],
  ['a horizontal flip', transform({ op: 'flip', direction: 'horizontal' }), ['-flop']],
  ['a vertical flip', transform({ op: 'flip', direction: 'vertical' }), ['-flip']],
  ...[90, 180, 270].map((degrees) => [`${degrees}°`, transform({ op: 'rotate', degrees }), ['-rotate', `${degrees}`]]),
  [
    'a crop',
    transform({ op: 'centerCrop', width: 20, height: 12 }),
    ['-gravity', 'center', '-crop', '20x12+0+0', '+repage'],
  ],
])('%s matches ImageMagick exactly over PngSuite, and keeps palettes', async (_, step, operators) => {
  eachPair(await processCorpus('png', 161, step), operators, (name, ours, theirs, before, after) => {
    const firstDifference = ours.findIndex((sample, at) => sample !== theirs[at]);
    expect.soft(firstDifference, name).toBe(-1);
    expect.soft(after.palette, name).toBe(before.palette);
  });
});

test("a smooth resize is close to ImageMagick's over PngSuite", async () => {
  const run = await processCorpus('png', 161, resize({ scale: 0.5 }));
  eachPair(run, ['-filter', 'Lanczos', '-resize', '50%'], (name, ours, theirs) => {
    const visible = (data, at) => (at % 4 === 3 ? data[at] : (data[at] * data[at | 3]) / 65535);
    const total = ours.reduce((sum, _, at) => sum + Math.abs(visible(ours, at) - visible(theirs, at)), 0);
    expect.soft(total / ours.length / 65535, name).toBeLessThan(0.02);
  });
});
