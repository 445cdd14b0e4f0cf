import { expect, test } from 'vitest';
import { tool } from '../support/images.js';
import { TestProject, png } from '../support/project.js';

test('a 7z pack becomes an entry, a node group and a material through the built CLI', async () => {
  const grey = png(16, 16, [90, 90, 90, 255]);
  const maps = {
    Color: png(16, 16),
    NormalDX: png(16, 16, [128, 100, 250, 255]),
    Displacement: grey,
    Roughness: grey,
    Opacity: grey,
    Emission: grey,
  };
  const project = new TestProject(
    Object.fromEntries(Object.entries(maps).map(([name, bytes]) => [`pack/Oak_${name}.png`, bytes])),
  );
  tool('7z', ['a', '../oak.7z', '.'], { cwd: project.path('pack') });
  const args = [
    'ingest',
    'oak.7z',
    '-o',
    'lib',
    '--nodegroup-blend',
    'blend/groups.blend',
    '--materials-blend',
    'blend/materials.blend',
  ];
  expect(await project.cli(args)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 asset written'),
    stderr: '',
  });

  const script =
    'import bpy, os; print("FOUND", [m.name for m in bpy.data.materials], all(os.path.exists(bpy.path.abspath(i.filepath, library=i.library)) for i in bpy.data.images), len(bpy.data.images) > 4)';
  const found = tool('blender', ['-b', project.path('blend/materials.blend'), '--python-expr', script]).toString();
  expect(found).toContain("FOUND ['Oak'] True True");
});
