import * as fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runSteps } from '../support/images.js';
import { corpus, run } from '../support/project.js';

const folder = path.join(corpus, 'exr');
const files = fs.readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.exr'));
const transform = (operation) => ['image.transform', { operations: [operation] }];

const EXACT = {
  flip: [...transform({ op: 'flip', direction: 'vertical' }), ['--flip']],
  rotate: [...transform({ op: 'rotate', degrees: 90 }), ['--rotate90']],
  crop: [...transform({ op: 'crop', x: 2, y: 3, width: 7, height: 11 }), ['--cut', '7x11+2+3']],
  nearest: ['image.resize', { scale: 2, kernel: 'nearest' }, ['--resize:filter=box', '200%']],
};

/** Reading has its own tests, so both sides start from read.exr: the half floats that we read. */
async function projectOf(file, ...steps) {
  const read = { uses: 'image.convert', with: { input: 'in.exr', output: 'read.exr' } };
  const project = await runSteps({ 'in.exr': fs.readFileSync(path.join(folder, file)) }, read, ...steps);
  expect(project.failure).toBeUndefined();
  return project;
}

async function oiiotool(project, ...args) {
  const { code, stdout, stderr } = await run('oiiotool', args, { cwd: project.root });
  expect.soft(code, `${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
}

test('the corpus has its EXR files', () => expect(files).toHaveLength(6));

test.each(files)('%s is flipped, turned, cropped and doubled exactly as oiiotool does it', async (file) => {
  const steps = Object.entries(EXACT).map(([name, [uses, options]]) => ({
    uses,
    with: { ...options, input: 'read.exr', output: `${name}.exr` },
  }));
  const project = await projectOf(file, ...steps);
  for (const [name, [, , operators]] of Object.entries(EXACT))
    await oiiotool(project, 'read.exr', ...operators, `${name}.exr`, '--fail', '0', '--diff');
});

test.each(files)("%s resized smoothly is close to oiiotool's", async (file) => {
  const source = await projectOf(file);
  // oiiotool spreads an infinity over the kernel, and we do not.
  await oiiotool(source, 'read.exr', '--fixnan', 'black', '-o', 'finite.exr');
  const size = { width: 8, height: 8, fit: 'fill', kernel: 'linear', alpha: 'separate' };
  const project = await runSteps(
    { 'in.exr': source.bytes('finite.exr') },
    { uses: 'image.resize', with: { ...size, input: 'in.exr', output: 'out.exr' } },
  );
  // The two treat the edges differently. On a log scale, a half float's rounding is small at any brightness.
  // --rangecompress passes over alpha, which one file has far above 1.
  const comparable = ['--cut', '6x6+1+1', '--clamp:clampalpha=1', '--rangecompress'];
  const reference = ['in.exr', '--resize:filter=triangle', '8x8', ...comparable];
  await oiiotool(project, ...reference, 'out.exr', ...comparable, '--fail', '0.002', '--diff');
});
