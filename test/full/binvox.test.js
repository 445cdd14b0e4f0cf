import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { decodeBinvox } from '../support/binvox.js';
import { validateGltf } from '../support/meshes.js';
import { TestProject, corpus } from '../support/project.js';

test('the chair round-trips through the CLI, and gives a valid collider', async () => {
  const chair = readFileSync(path.join(corpus, 'mesh/mikedh_trimesh/models/chair_model.binvox'));
  const steps = [
    { uses: 'mesh.voxelize', with: { output: '${root}/out/chair.binvox', dimension: 32 } },
    { uses: 'mesh.collider', with: { output: '${root}/out/hull.glb' } },
    {
      uses: 'mesh.collisions',
      with: { output: '${root}/out/report.json', inputs: ['${file}', '${root}/out/hull.glb'] },
    },
  ];
  const project = new TestProject(
    { 'assets/chair.binvox': chair, 'action.metadata': { steps } },
    { ScanExtensions: '.binvox' },
  );
  expect(await project.cli(['update'])).toMatchObject({ code: 0 });
  expect(decodeBinvox(project.bytes('out/chair.binvox'))).toEqual(decodeBinvox(chair));
  expect(await validateGltf(project.path('out/hull.glb'))).toEqual([]);
  expect(project.json('out/report.json').collisions).toMatchObject([{ a: '../assets/chair.binvox', b: 'hull.glb' }]);
});
