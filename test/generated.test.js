import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { generatedFiles } from '../scripts/generated.js';
import { BUILT_IN_STEPS } from '../src/steps/registry.ts';
import { TestProject, png, projectRoot } from './support/project.js';

const read = (file) => readFileSync(path.join(projectRoot, file), 'utf8');
const validatorFor = (file) => new Ajv({ strict: false }).compile(JSON.parse(read(file)));

test.each(Object.keys(generatedFiles))('%s is up to date (npm run generate)', (file) => {
  expect(read(file)).toBe(generatedFiles[file]);
});

test("the action schema takes every step's example, and refuses a wrong option", () => {
  const validate = validatorFor('schemas/action.schema.json');
  for (const { name, example } of BUILT_IN_STEPS)
    expect(validate({ steps: [{ uses: name, with: example }] }), name).toBe(true);
  const resize = (width) => validate({ afterAll: [{ uses: 'image.resize', with: { output: 'x.png', width } }] });
  expect([resize(8), resize('${width}'), resize('wide')]).toEqual([true, true, false]);
});

test('the sidecar schema takes what we write, and refuses a wrong Enable', async () => {
  const project = new TestProject({ 'assets/a.png': png(1, 1) });
  await project.update();
  const validate = validatorFor('schemas/sidecar.schema.json');
  expect([validate({ ...project.sidecar('assets/a.png'), Mine: [] }), validate({ Enable: 'no' })]).toEqual([
    true,
    false,
  ]);
});
