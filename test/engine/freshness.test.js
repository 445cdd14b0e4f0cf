import * as fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { TestProject, copyStep, nodeStep, png, temporaryFolder } from '../support/project.js';
import { createPuppets } from '../support/puppet.js';

const STEPS = [
  copyStep('${root}/out/${filename}', {
    name: 'copy',
    metadata: ['keys.metadata'],
    inputs: ['${root}/shared/*.pal', '${root}/shared/optional.cfg'],
  }),
  {
    uses: 'file.copy',
    with: { input: '${root}/shared/header.bin', output: '${root}/out/${name}.${suffix}' },
    metadata: ['keys.metadata'],
  },
];

async function builtProject() {
  const project = new TestProject({
    'assets/a.txt': 'one',
    'assets/keys.metadata': { suffix: 'hdr', spare: 1 },
    'assets/action.metadata': { steps: STEPS },
    'shared/x.pal': 'x',
    'shared/header.bin': 'h',
  });
  expect((await project.update()).processed).toEqual(['assets/a.txt']);
  return project;
}

function replaceKeepingSizeAndMtime(project, file, text) {
  const time = new Date(2020, 1, 1);
  project.write(file, text);
  fs.utimesSync(project.path(file), time, time);
}

describe('an asset is stale when', () => {
  test.each([
    ['its content changed', (p) => p.write('assets/a.txt', 'two')],
    ['its sidecar changed', (p) => p.editSidecar('assets/a.txt', { Mine: 1 })],
    ['it was touched', (p) => p.remove('assets/a.txt.metadata')],
    ['its metadata files changed', (p) => p.write('assets/keys.metadata', { suffix: 'hdr', spare: 2 })],
    ['its steps changed', (p) => p.write('assets/action.metadata', { steps: [STEPS[1]] })],
    ['an input changed: shared/x.pal', (p) => p.write('shared/x.pal', 'y')],
    ['an input changed: shared/optional.cfg', (p) => p.write('shared/optional.cfg', '')],
    ['an input changed: shared/header.bin', (p) => p.write('shared/header.bin', 'H')],
    ['other files now match: shared/*.pal', (p) => p.write('shared/y.pal', '')],
    ['an output is missing: out/a.txt', (p) => p.remove('out/a.txt')],
    ['an output was altered: out/a.hdr', (p) => p.write('out/a.hdr', '!')],
    ['it has not been built yet', (p) => p.remove('.dot8')],
  ])('%s', async (reason, change) => {
    const project = await builtProject();
    change(project);
    expect(await project.unfresh()).toEqual({ 'assets/a.txt': reason });
    expect((await project.update()).processed).toEqual(['assets/a.txt']);
    expect(await project.unfresh()).toEqual({});
  });

  test('it was replaced by a file of the same size and mtime', async () => {
    const project = await builtProject();
    for (const text of ['two', 'six']) {
      replaceKeepingSizeAndMtime(project, 'assets/a.txt', text);
      await project.update();
      expect(project.read('out/a.txt')).toBe(text);
    }
  });

  test("its tileset's image changed", async () => {
    const project = new TestProject({
      'assets/set.tsx': '<tileset tilewidth="2" tileheight="2"><image source="../sheet.png"/></tileset>',
      'sheet.png': png(4, 2),
    });
    await project.update();
    project.write('sheet.png', png(4, 2, [0, 0, 0, 255]));
    expect(await project.unfresh()).toEqual({ 'assets/set.tsx': 'an input changed: sheet.png' });
  });

  test('an environment variable that it uses changed', async () => {
    const project = new TestProject({
      'assets/a.txt': '',
      'assets/action.metadata': { steps: [copyStep('${root}/${env:TARGET}/a')] },
    });
    for (const target of ['web', 'mobile']) await project.cli(['update'], { env: { ...process.env, TARGET: target } });
    expect([project.exists('web/a'), project.exists('mobile/a')]).toEqual([true, true]);
  });

  test.skipIf(process.platform === 'win32').each([['pack'], ['pack | cat'], ['../bin/pack']])(
    'its program changed: %s',
    async (command) => {
      const project = new TestProject({
        'assets/a.txt': '',
        'assets/action.metadata': { steps: [{ command }] },
        'bin/pack': '#!/bin/sh\n',
      });
      fs.chmodSync(project.path('bin/pack'), 0o755);
      const env = { ...process.env, PATH: `${project.path('bin')}:${process.env.PATH}` };
      await project.cli(['update'], { env });
      expect((await project.cli(['status'], { env })).code).toBe(0);
      project.write('bin/pack', '#!/bin/sh\ntrue\n');
      expect((await project.cli(['status'], { env })).stdout).toMatch(/changed: (bin\/)?pack/);
    },
  );
});

test.each([
  [
    'every mtime moves',
    (p) => p.list().forEach((file) => fs.utimesSync(p.path(file), new Date(2030, 1), new Date(2030, 1))),
  ],
  [
    'the action file gains a comment',
    (p) => p.write('assets/action.metadata', `// why\n${p.read('assets/action.metadata')}`),
  ],
  [
    'a step is renamed or respelt',
    (p) =>
      p.write(
        'assets/action.metadata',
        p.read('assets/action.metadata').replace('"copy"', '"x"').replace('${filename}', '$<filename>'),
      ),
  ],
  [
    "another extension's steps change",
    (p) => p.write('assets/action.metadata', { steps: STEPS, byExtension: { png: { steps: [{ command: 'x' }] } } }),
  ],
  ['a key-value file is reformatted', (p) => p.write('assets/keys.metadata', '{"spare":1, /* ! */ "suffix":"hdr"}')],
  ["a teammate's run moved Modified", (p) => p.editSidecar('assets/a.txt', { Modified: '2001-01-01T00:00:00.000Z' })],
  ['a file that no pattern matches appears', (p) => p.write('shared/notes.md', '')],
  ['the workspace moves', (p) => fs.renameSync(p.root, (p.root = path.join(temporaryFolder(), 'moved here')))],
])('nothing is rebuilt when %s', async (_, change) => {
  const project = await builtProject();
  change(project);
  for (let run = 0; run < 2; run++) expect(await project.update()).toMatchObject({ processed: [], fresh: 1 });
});

test('a failed asset is always retried by a command, and automatically only after a change', async () => {
  const step = nodeStep("fs.appendFileSync('../runs', 'x'); process.exit(1)", [], { inputs: ['../tool.cfg'] });
  const project = new TestProject({ 'assets/a.txt': '', 'assets/action.metadata': { steps: [step] } });
  const runsAfter = async (request) => {
    expect((await project.update(request)).failed).toHaveLength(1);
    return project.read('runs').length;
  };
  expect([await runsAfter({}), await runsAfter({ automatic: true }), await runsAfter({})]).toEqual([1, 1, 2]);
  project.write('tool.cfg', '');
  expect([await runsAfter({ automatic: true }), await runsAfter({ automatic: true })]).toEqual([3, 3]);
  project.write('assets/action.metadata', { steps: [{ ...step, timeout: 60 }] });
  expect(await runsAfter({ automatic: true })).toBe(4);
});

test.each([
  ['the asset', (p) => p.write('assets/a.txt', 'saved again')],
  ['an input', (p) => p.write('tool.cfg', 'saved again')],
  ['its sidecar', (p) => p.editSidecar('assets/a.txt', { Mine: 1 })],
])('saving %s during a slow step leaves the asset stale', async (name, save) => {
  const puppets = await createPuppets();
  const project = new TestProject({
    'assets/a.txt': '',
    'tool.cfg': '',
    'assets/action.metadata': { steps: [puppets.step('', { inputs: ['../tool.cfg'] })] },
  });
  const update = project.update();
  const puppet = await puppets.next();
  save(project);
  await puppet.exit();
  expect((await update).stale).toEqual(['assets/a.txt']);
  expect(Object.keys(await project.unfresh())).toEqual(['assets/a.txt']);
  if (name === 'its sidecar') expect(project.sidecar('assets/a.txt').Mine).toBe(1);
});

describe('a step that rewrites its own asset', () => {
  const appending = (rest) =>
    new TestProject({
      'assets/a.txt': '',
      'assets/action.metadata': { steps: [nodeStep("fs.appendFileSync(args[0], 'x')", ['${file}'], rest)] },
    });

  test('runs once if it says so in "outputs"', async () => {
    const project = appending({ outputs: ['${file}'] });
    for (let run = 0; run < 3; run++) expect((await project.update()).warnings).toEqual([]);
    expect(project.read('assets/a.txt')).toBe('x');
    expect(project.sidecar('assets/a.txt')).not.toHaveProperty('Source');
  });

  test('runs once more if it does not, and is then accepted with a warning', async () => {
    const project = appending();
    const warnings = [];
    for (let run = 0; run < 4; run++) warnings.push(...(await project.update()).warnings);
    expect(project.read('assets/a.txt')).toBe('xx');
    expect(warnings).toEqual([expect.stringContaining('List the file in the step\'s "outputs"')]);
  });

  test('does not make the job that produced the asset run again', async () => {
    const byExtension = {
      src: { steps: [copyStep('a.txt')] },
      txt: { steps: [nodeStep("fs.appendFileSync(args[0], '!')", ['${file}'], { outputs: ['${file}'] })] },
    };
    const project = new TestProject(
      { 'assets/a.src': 'hi', 'assets/action.metadata': { byExtension } },
      { ScanExtensions: 'src,txt' },
    );
    expect((await project.update()).failed).toEqual([]);
    expect([project.read('assets/a.txt'), await project.unfresh()]).toEqual(['hi!', {}]);
  });
});

test('a name with glob signs in it is matched as itself', async () => {
  const step = copyStep('${root}/out/a', { inputs: ['${name}.*.cfg'] });
  const project = new TestProject({
    'assets/[a]{x,y}.txt': '',
    'assets/[a]{x,y}.1.cfg': '',
    'assets/ax.1.cfg': '',
    'assets/action.metadata': { steps: [step] },
  });
  await project.update();
  project.write('assets/ax.1.cfg', 'changed');
  expect(await project.unfresh()).toEqual({});
  project.write('assets/[a]{x,y}.1.cfg', 'changed');
  expect(Object.values(await project.unfresh())).toEqual(['an input changed: assets/[a]{x,y}.1.cfg']);
});
