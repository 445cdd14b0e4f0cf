import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { png } from '../support/project.js';

const [RED, BLUE, HIDDEN, NONE] = [
  [255, 0, 0, 255],
  [0, 0, 255, 255],
  [9, 8, 7, 0],
  [0, 0, 0, 0],
];
const FILES = { 'in/1.png': png(4, 2, RED), 'in/2.png': png(2, 4, BLUE), 'in/3.png': png(2, 2, HIDDEN) };
const compose = async (options) =>
  readPng((await runSteps(FILES, { uses: 'image.compose', with: { output: 'out.png', ...options } })).bytes('out.png'));

test('layers are placed, faded and cut off at the edge', async () => {
  const image = await compose({ layers: [{ input: 'in/1.png' }, { input: 'in/2.png', x: 3, y: -1, opacity: 0.5 }] });
  expect([image.width, image.height]).toEqual([5, 3]);
  expect([image.at(0, 0), image.at(3, 0), image.at(4, 2), image.at(0, 2)]).toEqual([
    RED,
    [128, 0, 128, 255],
    [0, 0, 255, 128],
    NONE,
  ]);
});

test.each([
  [{ spacing: 1 }, [10, 4], [5, 3], [8, 0]],
  [{ layout: 'vertical' }, [4, 8], [0, 2], [0, 6]],
  [{ layout: 'grid' }, [8, 8], [4, 0], [0, 4]],
  [{ columns: 3 }, [12, 4], [4, 0], [8, 0]],
])('inputs are laid out by %j', async (options, size, second, third) => {
  const image = await compose({ inputs: ['in/*.png'], ...options });
  expect([[image.width, image.height], image.at(0, 0), image.at(...second), image.at(...third)]).toEqual([
    size,
    RED,
    BLUE,
    HIDDEN,
  ]);
});
