import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { png } from '../support/project.js';

const RED = [255, 0, 0, 255];
const BLUE = [0, 0, 255, 255];

const run = (source, options) =>
  runSteps({ 'in.png': source }, { uses: 'image.resize', with: { input: 'in.png', output: 'out.png', ...options } });

async function resized(source, options) {
  const project = await run(source, options);
  expect(project.failure).toBeUndefined();
  return readPng(project.bytes('out.png'));
}

test.each([
  [{ width: 20 }, [20, 10]],
  [{ height: 5 }, [10, 5]],
  [{ width: 80 }, [40, 20]],
  [{ width: 80, upscale: true }, [80, 40]],
  [{ scale: 1.5 }, [60, 30]],
  [{ width: 10, height: 10 }, [10, 10]],
  [{ width: 10, height: 10, fit: 'inside' }, [10, 5]],
  [{ width: 30, height: 30, fit: 'cover' }, [30, 20]],
  [{ width: 10, height: 30, fit: 'fill' }, [10, 20]],
  [{ powerOfTwo: 'up' }, [64, 32]],
  [{ width: 26, powerOfTwo: 'nearest' }, [32, 16]],
])('40×20 with %j becomes %j', async (options, expected) => {
  const { width, height } = await resized(png(40, 20), options);
  expect([width, height]).toEqual(expected);
});

test('contain centres a small picture on the background, and cover keeps the middle', async () => {
  const boxed = await resized(png(2, 2, RED), { width: 6, height: 4, background: '#00f' });
  expect([boxed.at(1, 1), boxed.at(2, 1), boxed.at(3, 2), boxed.at(3, 3)]).toEqual([BLUE, RED, RED, BLUE]);
  const stripe = png(12, 4, (x) => (x >= 4 && x < 8 ? RED : BLUE));
  const covered = await resized(stripe, { width: 2, height: 2, fit: 'cover', kernel: 'nearest' });
  expect([...covered.data]).toEqual([...RED, ...RED, ...RED, ...RED]);
});

test('hidden colour survives nearest and separate alpha, and otherwise does not bleed', async () => {
  const hidden = [0, 200, 0, 0];
  const source = png(32, 4, (x) => (x < 16 ? hidden : RED));
  expect((await resized(source, { scale: 0.5, kernel: 'nearest' })).at(0, 0)).toEqual(hidden);
  expect((await resized(source, { scale: 0.5, alpha: 'separate' })).at(0, 0)).toEqual(hidden);
  expect((await resized(source, { scale: 0.5 })).at(7, 0).slice(0, 3)).toEqual([255, 0, 0]);
});

test.each([
  [{}, 'give "width", "height", "scale" or "powerOfTwo"'],
  [{ scale: 2, width: 4 }, '"scale" cannot go with'],
  [{ scale: 5000 }, '20000×20000 pixels is past the limit'],
])('%j is refused', async (options, message) => {
  const project = await run(png(4, 4), options);
  expect(project.failure).toContain(message);
  expect(project.exists('out.png')).toBe(false);
});
