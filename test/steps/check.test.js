import { expect, test } from 'vitest';
import { TestProject, png } from '../support/project.js';

const projectOf = (image, options) =>
  new TestProject({ 'assets/a.png': image, 'action.metadata': { steps: [{ uses: 'image.check', with: options }] } });
const findings = (project) => project.sidecar('assets/a.png').Findings;
const leftDot = png(6, 4, (x, y) => (x === 0 && y === 1 ? [1, 2, 3, 255] : [x, y, 0, 0]));
const onMagenta = png(4, 4, (x, y) => (x === 1 && y === 1 ? [0, 0, 0, 255] : [255, 0, 255, 255]));

test.each(
  [
    [{ maxWidth: 5, maxHeight: 3 }, leftDot, ['the width is 6, more than 5', 'the height is 4, more than 3']],
    [{ maxWidth: 6, maxHeight: 4, maxColors: 2, requiredKeys: ['Name'] }, leftDot, []],
    [{ powerOfTwo: true }, leftDot, ['6×4 is not a power of two on each side']],
    [{ multipleOfCell: true, cellWidth: 4, cellHeight: 4 }, leftDot, ['6×4 is not a whole number of 4×4 cells']],
    [{ multipleOfCell: true, cellWidth: 2, cellHeight: 4, spacing: 2 }, leftDot, []],
    [{ maxColors: 1 }, leftDot, ['the image has more than 1 colour']],
    [{ clearEdges: true }, leftDot, ['the foreground touches 1 edge: left']],
    [{ clearEdges: true, background: '#f0f', powerOfTwo: true }, onMagenta, []],
    [{ requiredKeys: ['Author'] }, leftDot, ['the sidecar has no value for "Author"']],
  ].map(([options, image, expected]) => [options, expected, image]),
)('%j finds %j', async (options, expected, image) => {
  const project = projectOf(image, { ...options, severity: 'warn' });
  const { failed, warnings } = await project.update();
  expect(failed).toEqual([]);
  expect(findings(project)).toEqual(expected);
  expect(warnings).toEqual(expected.map((finding) => expect.stringContaining(finding)));
});

test('a failure records its findings, and each fix clears one', async () => {
  const project = projectOf(png(3, 3), { powerOfTwo: true, requiredKeys: ['Author'] });
  expect((await project.update()).failed[0].message).toContain('not a power of two');
  expect(findings(project)).toHaveLength(2);
  project.write('assets/a.png', png(4, 4));
  await project.update();
  expect(findings(project)).toEqual(['the sidecar has no value for "Author"']);
  project.editSidecar('assets/a.png', { Author: 'Ada' });
  expect((await project.update()).failed).toEqual([]);
  expect(findings(project)).toEqual([]);
  expect(await project.unfresh()).toEqual({});
});
