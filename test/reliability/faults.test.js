import * as fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadSettings } from '../../src/cli/session.ts';
import { EngineClient } from '../../src/host/client.ts';
import { TestProject, copyStep, nodeStep, png, projectRoot } from '../support/project.js';
import { createPuppets } from '../support/puppet.js';

const PATIENCE = { timeout: 30_000 };
const COPY = copyStep('${root}/out/${filename}');
const create = (steps, files) =>
  new TestProject({ 'assets/a.txt': 'a', 'assets/action.metadata': { steps }, ...files }, { Jobs: 1 });

test.each([
  ['editor', 'cli'],
  ['cli', 'editor'],
])('while the %s runs, the %s says that it waits, and then repeats nothing', async (first, second) => {
  const puppets = await createPuppets();
  const project = create([puppets.step(), COPY]);
  const lines = [];
  const client = new EngineClient(path.join(projectRoot, 'dist/engine.cjs'), (batch) => lines.push(...batch));
  onTestFinished(() => client.dispose());
  const start = {
    editor: () => ({
      result: client.call(loadSettings(project.root, {}).settings, 'update', [{}]),
      log: () => lines.map(({ message }) => message).join('\n'),
    }),
    cli() {
      const running = project.cli(['update', '--json']);
      return { result: running.then(({ stdout }) => JSON.parse(stdout)), log: () => running.output.stderr };
    },
  };

  const holder = start[first]();
  const tool = await puppets.next();
  const waiter = start[second]();
  await expect.poll(waiter.log, PATIENCE).toContain('Waiting for another run in this workspace');
  await tool.exit();
  expect(await holder.result).toMatchObject({ processed: ['assets/a.txt'], failed: [] });
  expect(await waiter.result).toMatchObject({ processed: [], fresh: 1, failed: [] });
});

test.each(['assets/a.txt.metadata', 'out/a.txt'])('a read-only %s is kept, and named in the failure', async (file) => {
  const project = create([COPY]);
  await project.update();
  const before = project.read(file);
  fs.chmodSync(project.path(file), 0o444);
  project.write('assets/a.txt', 'new');
  project.write('assets/b.txt', 'b');
  expect(await project.update()).toMatchObject({
    processed: ['assets/b.txt'],
    failed: [{ asset: 'assets/a.txt', message: `${file}: cannot write this file: it is read-only` }],
  });
  expect(project.read(file)).toBe(before);
  expect(project.list('.dot8/tmp')).toEqual([]);

  fs.chmodSync(project.path(file), 0o644);
  expect(await project.update()).toMatchObject({ processed: ['assets/a.txt'], failed: [] });
  expect(project.read('out/a.txt')).toBe('new');
});

test.each([
  ['after its folder is read', ({ type }) => type === 'problem'],
  ['while it waits for its turn', ({ type }) => type === 'started'],
])('an asset that vanishes %s is left out', async (_, isMoment) => {
  const project = create([COPY], {
    // The warning for this key comes while the plan is being made.
    'assets/a.txt.metadata': { Enabel: true },
    'assets/b.png': png(2, 2),
    'assets/c.txt': 'c',
  });
  const onEvent = (event) => isMoment(event) && fs.rmSync(project.path('assets/b.png'), { force: true });
  expect(await project.update({}, { onEvent })).toMatchObject({
    processed: ['assets/a.txt', 'assets/c.txt'],
    failed: [],
    stale: [],
  });
  expect(project.list('out')).toEqual(['a.txt', 'c.txt']);
});

test('an asset that vanishes under its steps keeps its output and values, and runs when it is back', async () => {
  const project = create([COPY], { 'assets/a.txt.metadata': { Mine: 1 } });
  await project.update();
  project.write('assets/a.txt', 'new');
  const onEvent = ({ type }) => type === 'started' && project.remove('assets/a.txt');
  const { warnings } = await project.update({}, { onEvent });
  expect(warnings).toEqual([expect.stringMatching(/^assets\/a.txt: .*gone.*does not exist/)]);
  expect(project.read('out/a.txt')).toBe('a');
  expect(project.sidecar('assets/a.txt').Mine).toBe(1);

  project.write('assets/a.txt', 'new');
  await project.update({ automatic: true });
  expect(project.read('out/a.txt')).toBe('new');
});

test("a command that reads its standard input finds it empty, although the CLI's stays open", async () => {
  const project = create([nodeStep("fs.writeFileSync('../got', '<' + fs.readFileSync(0) + '>')")]);
  expect((await project.cli(['update'], { stdio: 'pipe' })).code).toBe(0);
  expect(project.read('got')).toBe('<>');
});
