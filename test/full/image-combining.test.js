import { expect, test } from 'vitest';
import { readPng, runSteps, tool } from '../support/images.js';
import { corpus, png } from '../support/project.js';

const suite = (name) => `${corpus}/png/${name}.png`;
const largestDifference = (a, b) => a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);

test.each(
  Object.entries({
    normal: 'Over',
    multiply: 'Multiply',
    screen: 'Screen',
    overlay: 'Overlay',
    darken: 'Darken',
    lighten: 'Lighten',
    difference: 'Difference',
  }),
)('blending by %s agrees with ImageMagick', async (blend, operator) => {
  const files = {
    'below.png': png(32, 32, (x, y) => [x * 8, y * 8, 90, 255]),
    'above.png': png(16, 16, (x, y) => [200, x * 16, y * 16, 15 + x * 16]),
  };
  const project = await runSteps(files, {
    uses: 'image.compose',
    with: { output: 'out.png', layers: [{ input: 'below.png' }, { input: 'above.png', x: 5, y: 9, blend }] },
  });
  const expected = tool(
    'convert',
    ['below.png', 'above.png', '-geometry', '+5+9', '-compose', operator, '-composite', '-depth', '8', 'rgba:-'],
    { cwd: project.root },
  );
  expect(largestDifference(readPng(project.bytes('out.png')).data, expected)).toBeLessThanOrEqual(1);
});

test('a merge of 16-bit, 8-bit and indexed images is what oiiotool makes of them', async () => {
  const [deep, grey, indexed] = ['basn2c16', 'basn0g08', 'basn3p08'].map(suite);
  const channels = { r: { input: deep, channel: 'g' }, g: { input: grey, invert: true }, b: { input: indexed } };
  const project = await runSteps({}, { uses: 'image.merge', with: { output: 'out.png', channels } });
  const expected = [
    deep,
    '--ch',
    '1',
    grey,
    '--invert',
    '--chappend',
    indexed,
    '--ch',
    '2',
    '--chappend',
    '--chnames',
    'R,G,B',
  ];
  expect(readPng(project.bytes('out.png')).depth).toBe(16);
  expect(
    tool('oiiotool', [
      ...expected,
      project.path('out.png'),
      '--fail',
      '0.00001',
      '--warn',
      '0.00001',
      '--diff',
    ]).toString(),
  ).toContain('PASS');
});
