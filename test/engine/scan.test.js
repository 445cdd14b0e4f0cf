import * as fs from 'node:fs';
import { expect, test } from 'vitest';
import { TestProject, copyStep, png, temporaryFolder } from '../support/project.js';

const posixOnly = test.skipIf(process.platform === 'win32');

test('the dot, spaces and letter case of an extension do not matter', async () => {
  const project = new TestProject(
    { 'assets/A.PNG': png(2, 3), 'assets/b.Txt': '', 'assets/c.doc': '' },
    { ScanExtensions: ' png , .TXT,' },
  );
  expect((await project.update()).processed).toEqual(['assets/A.PNG', 'assets/b.Txt']);
  expect(project.sidecar('assets/A.PNG').Height).toBe(3);
});

test.each(['assets', '/assets', '\\assets', './assets/', 'assets\\', 'Assets', 'assets, assets/sub', 'ABSOLUTE', '.'])(
  'ScanFolders %s',
  async (folders) => {
    const project = new TestProject({ 'assets/sub/a.txt': '' });
    project.configure({ ScanFolders: folders.replace('ABSOLUTE', project.path('assets')) });
    const { processed, warnings } = await project.update();
    expect(processed.map((key) => key.toLowerCase())).toEqual(['assets/sub/a.txt']);
    expect(warnings).toEqual([]);
  },
);

test('a folder outside the workspace is skipped and logged', async () => {
  const outside = new TestProject({ 'a.txt': '' });
  const project = new TestProject({ 'assets/a.txt': '' }, { ScanFolders: `assets,${outside.root},../x,nowhere` });
  const { processed, warnings } = await project.update();
  expect(processed).toEqual(['assets/a.txt']);
  expect(warnings).toEqual([
    `ScanFolders: skipped "${outside.root}", which is outside the workspace`,
    'ScanFolders: skipped "../x", which is outside the workspace',
    'ScanFolders: skipped "nowhere", which does not exist',
  ]);
  expect(outside.exists('a.txt.metadata')).toBe(false);
});

test('Exclude leaves out files and folders, as do the folders that are always excluded', async () => {
  const names = ['keep.txt', 'a.wip.txt', 'drafts/a.txt', 'x/old/a.txt', 'node_modules/a.txt', '.git/a.txt'];
  const project = new TestProject(Object.fromEntries(names.map((name) => [`assets/${name}`, ''])), {
    Exclude: ['*.{wip,tmp}.txt', 'assets/drafts', '**/old/**'],
  });
  expect((await project.update()).processed).toEqual(['assets/keep.txt']);
});

posixOnly('links are followed inside the workspace, but not out of it or round in circles', async () => {
  const outside = new TestProject({ 'secret.txt': '' });
  const project = new TestProject({ 'assets/a.txt': '', 'library/b.txt': '' });
  const links = {
    out: outside.root,
    'out.txt': outside.path('secret.txt'),
    up: '.',
    self: 'self',
    shared: '../library',
  };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, project.path(`assets/${name}`));
  const { processed, warnings } = await project.update();
  expect(processed).toEqual(['assets/a.txt', 'assets/shared/b.txt']);
  expect(warnings).toEqual([
    'assets/out: skipped: this link leads out of the workspace',
    'assets/out.txt: skipped: this link leads out of the workspace',
    'assets/self: skipped: this link is part of a cycle',
    'assets/up: skipped: this link leads to a folder that is already scanned',
  ]);
  expect(outside.exists('secret.txt.metadata')).toBe(false);
});

test('a multi-root workspace scans each folder, and stops at its root when looking for an action file', async () => {
  const project = new TestProject(
    {
      'game.code-workspace': {
        folders: [{ path: 'game' }, { path: 'art' }],
        settings: { 'dot8assetmanager.ScanFolders': 'assets', 'dot8assetmanager.ScanExtensions': 'txt' },
      },
      'action.metadata': { steps: [copyStep('${root}/wrong.txt')] },
      'game/assets/a.txt': 'a',
      'art/assets/b.txt': 'b',
      'art/action.metadata': { steps: [copyStep('${root0}/data/${filename}'), copyStep('${root1}/done/${filename}')] },
    },
    {},
    temporaryFolder(),
  );
  const update = async () => JSON.parse((await project.cli(['update', 'game.code-workspace', '--json'])).stdout);
  expect((await update()).processed).toEqual(['assets/a.txt', '../art/assets/b.txt']);
  expect([project.read('game/data/b.txt'), project.read('art/done/b.txt'), project.exists('game/wrong.txt')]).toEqual([
    'b',
    'b',
    false,
  ]);
  expect(await update()).toMatchObject({ processed: [], fresh: 2 });
});

test('an automatic run creates no sidecar when it would create more than its limit', async () => {
  const project = new TestProject({ 'assets/a.txt': '', 'assets/b.txt': '', 'assets/c.txt': '' });
  expect((await project.update({ sidecarLimit: 2 })).sidecarsToConfirm).toBe(3);
  expect(project.list('assets')).toHaveLength(3);
  expect((await project.update({ sidecarLimit: 3 })).processed).toHaveLength(3);
});
