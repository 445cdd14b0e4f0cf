import { expect, test } from 'vitest';
import { readPng, runSteps } from '../support/images.js';
import { png } from '../support/project.js';

const COLOURS = {
  R: [255, 0, 0, 255],
  G: [0, 255, 0, 255],
  B: [0, 0, 255, 255],
  C: [0, 255, 255, 255],
  W: [255, 255, 255, 255],
  K: [0, 0, 0, 255],
  P: [128, 0, 127, 255],
  L: [54, 54, 54, 255],
  h: [255, 0, 0, 128],
  r: [255, 0, 0, 0],
  '.': [0, 0, 0, 0],
};

/** A letter for each pixel, and a space between rows. */
function picture(text) {
  const rows = text.split(' ');
  return png(rows[0].length, rows.length, (x, y) => COLOURS[rows[y][x]]);
}

const run = (source, operations) =>
  runSteps(
    { 'in.png': picture(source) },
    { uses: 'image.transform', with: { input: 'in.png', output: 'out.png', operations } },
  );

const MIRROR = { op: 'flip', direction: 'horizontal' };
const TURN = { op: 'rotate', degrees: 90 };

test.each([
  ['RGB WKC', [{ op: 'crop', x: 1, width: 2, height: 1 }], 'GB'],
  ['RGB WKC', [{ op: 'centerCrop', width: 1, height: 9 }], 'G K'],
  ['RGB WKC', [MIRROR, TURN], 'CB KG WR'],
  ['RGB WKC', [TURN, MIRROR], 'RW GK BC'],
  ['r... .G.B ....', [{ op: 'trim' }], 'G.B'],
  ['WWW WRW', [{ op: 'trim' }], 'R'],
  ['R', [{ op: 'pad', all: 1, top: 0 }], '.R. ...'],
  ['R', [{ op: 'pad', width: 4, color: '#00f' }], 'BRBB'],
  ['Gh.', [{ op: 'background', color: '#0000ff' }], 'GPB'],
  ['RG', [{ op: 'colorKey', color: '#fa0000', tolerance: 5 }], 'rG'],
  ['RG', [{ op: 'colorKey', color: '#fa0000', tolerance: 4 }], 'RG'],
  ['RW', [{ op: 'invert' }], 'CK'],
  ['R.', [{ op: 'invert', channels: ['a'] }], 'rK'],
  ['KC', [{ op: 'invert', channels: ['g'] }], 'GB'],
  ['Rr', [{ op: 'extractChannel', channel: 'a' }], 'WK'],
  ['RW', [{ op: 'colorMode', mode: 'gray' }], 'LW'],
])('%s through %j is %s', async (source, operations, expected) => {
  const project = await run(source, operations);
  expect([project.failure, project.warnings]).toEqual([undefined, []]);
  const [actual, wanted] = [project.bytes('out.png'), picture(expected)].map(readPng);
  expect([actual.width, ...actual.data]).toEqual([wanted.width, ...wanted.data]);
});

test.each([
  [{ op: 'crop', width: 1 }, 'operation 2 (crop) needs "height"'],
  [{ op: 'flip', degrees: 90 }, 'operation 2 (flip) does not take "degrees"; it takes "direction"'],
  [{ op: 'pad', color: '#fff' }, 'operation 2 (pad) needs one of "all"'],
  [{ op: 'crop', width: 2, height: 1 }, 'operation 2 (crop): the area 2×1 at 0, 0 does not fit in the 1×2 image'],
  [{ op: 'pad', all: 16384 }, 'operation 2 (pad): 32769×32770 pixels is past the limit'],
])('%j is refused', async (operation, message) => {
  const project = await run('RG', [TURN, operation]);
  expect(project.failure).toContain(message);
  expect(project.exists('out.png')).toBe(false);
});

test('a blank trim and dropped transparency warn', async () => {
  const { warnings } = await run('..', [{ op: 'trim' }, { op: 'colorMode', mode: 'rgb' }]);
  expect(warnings).toEqual([expect.stringContaining('is blank'), expect.stringContaining('transparency is dropped')]);
});
