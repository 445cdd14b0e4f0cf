import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { useEditor } from '../../support/editor.js';
import { TestProject, corpus, png } from '../../support/project.js';

const open = useEditor();

const GOOD_ACTION = `{
  // Comments and trailing commas are allowed.
  "name": "Sprites",
  "extensionOrder": [".png"],
  "steps": [
    { "uses": "image.resize", "with": { "output": "\${root}/build/\${filename}", "width": "\${width}", "height": 8 } },
  ],
  "byExtension": { ".afb": { "steps": [{ "command": "pack", "args": ["-i", 1], "metadata": [".metadata"] }] } },
}`;

test('the schemas mark mistakes in action files and sidecars, and nothing else', async () => {
  const good = {
    'assets/action.metadata': GOOD_ACTION,
    'assets/old.tsx.metadata': readFileSync(path.join(corpus, 'dot8-0.1.4/s0.tsx.metadata')),
    // Key-value files hold anything, even under a folder with a dot or with a name that ends as an action file's does.
    'v1.2/keys.metadata': '{ "Width": "wide", /* why */ "bank": 3, }',
    'v1.2/reaction.metadata': { speed: 3 },
  };
  const project = new TestProject(
    {
      ...good,
      'assets/hero.png': png(16, 16),
      'bad/action.metadata': { stepz: [], steps: [{ uses: 'image.resize', with: { output: 'a.png', width: 0 } }] },
      'bad/b.png.metadata': { Enable: 'yes', Mine: 1 },
    },
    { AutoScan: false },
  );
  expect((await project.update()).processed).toEqual(['assets/hero.png']);
  const editor = await open(project);

  // Files are checked in the order opened, so the good ones have been by the time the last bad one is marked.
  for (const file of [...Object.keys(good), 'assets/hero.png.metadata', 'bad/action.metadata', 'bad/b.png.metadata']) {
    await editor.openFile(file);
  }
  await editor.command('Problems: Focus on Problems View');
  await expect
    .poll(() => editor.problems())
    .toEqual([
      expect.stringMatching(/^action\.metadata\s*bad/),
      expect.stringContaining('Property stepz is not allowed'),
      expect.stringContaining('below the minimum of 1'),
      expect.stringMatching(/^b\.png\.metadata\s*bad/),
      expect.stringContaining('Expected "boolean"'),
    ]);
});
