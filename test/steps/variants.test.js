import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { png } from '../support/project.js';

const run = (options) =>
  runSteps({ 'in.png': png(40, 20) }, { uses: 'image.variants', with: { input: 'in.png', ...options } });

test('writes each size in each format, and a manifest that is true to the files', async () => {
  const project = await run({
    output: 'out/images/{size}.{format}',
    sizes: [16, 100, '8x8', 'x5', '50%'],
    formats: ['png', 'jpg', 'webp', 'avif'],
    manifest: 'out/list.json',
  });
  expect(project.failure).toBeUndefined();
  const { variants } = project.json('out/list.json');
  expect(variants).toHaveLength(20);
  const signatures = { png: 'PNG', jpg: '\xff\xd8', webp: 'WEBP', avif: 'ftypavif' };
  const shapes = { 16: [16, 8], 100: [40, 20], '8x8': [8, 8], x5: [10, 5], '50%': [20, 10] };
  for (const { path, size, format, width, height, bytes, sha256 } of variants) {
    const file = project.bytes(`out/${path}`);
    expect(path).toBe(`images/${size}.${format}`);
    expect(file.toString('latin1', 0, 16)).toContain(signatures[format]);
    expect([bytes, sha256]).toEqual([file.length, createHash('sha256').update(file).digest('hex')]);
    expect([width, height]).toEqual(shapes[size]);
    if (format === 'png') expect(readPng(file)).toMatchObject({ width, height });
  }
});

test('sizes that give the same image under the same name write it once', async () => {
  const project = await run({ output: 'out/{width}x{height}.png', sizes: [200, 100, 10], manifest: 'list.json' });
  expect(project.json('list.json').variants.map(({ path }) => path)).toEqual(['out/40x20.png', 'out/10x5.png']);
});

test.each([
  [{ output: 'out/a.png', sizes: [8, 4] }, 'needs {size} or {width} or {height}'],
  [{ output: 'out/{size}.png', sizes: [8], formats: ['webp'] }, 'must end in ".{format}"'],
  [{ output: 'out/{size}.{format}', sizes: [8] }, 'give "formats"'],
  [{ output: 'out/{width}.png', sizes: [8, '8x8'] }, 'would both write this file'],
  [{ output: 'out/{size}.png', sizes: [8, '20000x8'] }, 'past the limit'],
  [{ output: 'out/{size}.png', sizes: ['big'] }, 'must be a size such as'],
])('%j is refused', async (options, message) => {
  const project = await run(options);
  expect([project.failure, ...project.warnings].join()).toContain(message);
  expect(project.list('out')).toEqual([]);
});
