import { expect, test } from 'vitest';
import { TestProject, copyStep } from '../support/project.js';

const create = () =>
  new TestProject(
    {
      'assets/x/a.txt': 'a',
      'assets/y/b.txt': 'b',
      'assets/action.metadata': {
        byExtension: {
          txt: { steps: [copyStep('${name}.spr')] },
          spr: { steps: [copyStep('${root}/out/${filename}')] },
        },
      },
    },
    { ScanExtensions: 'txt,spr' },
  );

test.each(['assets/x', 'assets/x/a.txt'])(
  'an update of %s alone runs its chain, and leaves the rest',
  async (chosen) => {
    const project = create();
    expect((await project.update({ only: [project.path(chosen)] })).processed).toEqual([
      'assets/x/a.spr',
      'assets/x/a.txt',
    ]);
    expect(project.list('assets/y')).toEqual(['b.txt']);
    expect((await project.update()).processed).toEqual(['assets/y/b.spr', 'assets/y/b.txt']);
  },
);

test('a chosen output waits for its stale source, and a forced asset runs although fresh', async () => {
  const project = create();
  await project.update();
  const only = [project.path('assets/x/a.spr')];
  expect((await project.update({ only, force: only })).processed).toEqual(['assets/x/a.spr']);
  project.write('assets/x/a.txt', 'new');
  await project.update({ only });
  expect(project.read('out/a.spr')).toBe('new');
});
