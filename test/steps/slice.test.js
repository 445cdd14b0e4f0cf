import { expect, test } from 'vitest';
import { encodeImage } from '../../src/formats/image/encode.ts';
import { readPng, runSteps } from '../support/images.js';
import { TestProject, png } from '../support/project.js';

const slice = (options) => ({ uses: 'image.slice', with: { input: 'in.png', output: 'out/{index}.png', ...options } });
const cell = { cellWidth: 2, cellHeight: 2 };

test("follows a tileset's margin and spacing, and keeps colour under zero alpha", async () => {
  const colour = (x, y) => [x, y, 9, x % 2 ? 0 : 255];
  const project = new TestProject({
    'art/sheet.png': png(11, 8, colour),
    'assets/set.tsx':
      '<tileset name="s" tilewidth="4" tileheight="3" margin="2" spacing="1"><image source="../art/sheet.png"/></tileset>',
    'assets/action.metadata': { steps: [{ uses: 'image.slice', with: { output: '${root}/out/{column}-{row}.png' } }] },
  });
  expect((await project.update()).failed).toEqual([]);
  expect(project.list('out')).toEqual(['0-0.png', '1-0.png']);
  expect(readPng(project.bytes('out/1-0.png')).data).toEqual(readPng(png(4, 3, (x, y) => colour(x + 7, y + 2))).data);
});

test('maps skipped cells to their tile, or to null', async () => {
  const sheet = png(8, 2, (x) => [[5, 0, 5, 7][x >> 1], 0, 0, x >> 1 === 1 ? 0 : 255]);
  const project = await runSteps(
    { 'in.png': sheet },
    slice({ ...cell, skipEmpty: true, skipDuplicates: true, map: 'out/map.json' }),
  );
  expect(project.list('out')).toEqual(['0.png', '3.png', 'map.json']);
  expect(project.json('out/map.json')).toEqual({
    ...cell,
    columns: 4,
    rows: 1,
    tiles: ['0.png', '3.png'],
    cells: [0, null, 0, 1],
  });
});

test('keeps 16 bits, and a palette with its indices', async () => {
  const size = { width: 2, height: 1, channels: 1 };
  const palette = Uint8Array.of(9, 9, 9, 255, 1, 2, 3, 255, 9, 9, 9, 255);
  const encode = (image) => encodeImage({ ...size, ...image }, 'in.png', { warn: expect.unreachable });
  const pixel = { cellWidth: 1, cellHeight: 1 };
  const project = await runSteps(
    {
      'deep.png': await encode({ data: Uint16Array.of(1, 40001) }),
      'in.png': await encode({ data: Uint8Array.of(1, 2), palette }),
    },
    slice(pixel),
    slice({ ...pixel, input: 'deep.png', output: 'deep/{index}.png' }),
    { uses: 'image.palette', with: { input: 'out/1.png', output: 'index.bin', colors: 3 } },
  );
  expect(readPng(project.bytes('deep/1.png')).at(0, 0)).toEqual([40001, 40001, 40001, 65535]);
  expect(project.bytes('out/1.png').includes(Buffer.from('PLTE\x09\x09\x09\x01\x02\x03\x09\x09\x09'))).toBe(true);
  expect([...project.bytes('index.bin')]).toEqual([2]);
});

test('warns about pixels that are in no cell', async () => {
  const { warnings } = await runSteps({ 'in.png': png(5, 2) }, slice(cell));
  expect(warnings).toEqual([expect.stringContaining('2×2 cells do not fill the 5×2 image')]);
});

test.each([
  [{}, 'give "cellWidth", or put "CellWidth" in the sidecar'],
  [{ ...cell, cellWidth: 9 }, 'no 9×2 cell fits'],
  [{ ...cell, output: 'out/a.png' }, 'needs {index}'],
  [{ ...cell, output: 'out/{row}.png' }, 'several cells the same name'],
])('refuses %j', async (options, message) => {
  const project = await runSteps({ 'in.png': png(4, 4) }, slice(options));
  expect(project.failure).toContain(message);
  expect(project.list('out')).toEqual([]);
});
