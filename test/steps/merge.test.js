import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { png } from '../support/project.js';

const merge = (files, options) => runSteps(files, { uses: 'image.merge', with: { output: 'out.png', ...options } });
const FILES = { 'a.png': png(4, 4, [10, 20, 30, 0]), 'big.png': png(8, 6, [200, 100, 50, 255]) };

test('channels are picked, inverted and defaulted, and colour survives under zero alpha', async () => {
  const channels = {
    r: { input: 'a.png', channel: 'b' },
    g: { input: 'a.png', invert: true },
    b: { input: 'gone.png', default: 0.5 },
    a: { input: 'a.png' },
  };
  const project = await merge(FILES, { channels });
  expect(readPng(project.bytes('out.png')).at(1, 1)).toEqual([30, 235, 128, 0]);
  project.write('gone.png', png(4, 4, [0, 0, 77, 255]));
  await project.update();
  expect(readPng(project.bytes('out.png')).at(1, 1)).toEqual([30, 235, 77, 0]);
});

test.each([
  ['largest', [8, 6]],
  ['first', [4, 4]],
])('sizes that differ follow the %s', async (sizeMismatch, size) => {
  const image = readPng(
    (await merge(FILES, { sizeMismatch, channels: { r: { input: 'a.png' }, g: { input: 'big.png' } } })).bytes(
      'out.png',
    ),
  );
  expect([image.width, image.height, image.colorType, image.at(2, 2)]).toEqual([...size, 2, [10, 100, 0, 255]]);
});

test.each([
  [
    { sizeMismatch: 'fail', channels: { r: { input: 'a.png' }, g: { input: 'big.png' } } },
    'sizes differ: a.png is 4×4, but big.png is 8×6',
  ],
  [
    { channels: { g: { input: 'gone.png' } } },
    'gone.png: the input of channel g is missing, and the channel has no "default"',
  ],
  [{ channels: { r: { default: 1 } } }, 'none of the channels has an input, so the image has no size'],
])('%j fails', async (options, message) => {
  expect((await merge(FILES, options)).failure).toBe(message);
});
