import * as fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { TestProject, copyStep, nodeStep } from '../support/project.js';
import { createRandom } from '../support/random.js';

const NAMES = Array.from({ length: 8 }, (_, index) => `s${index}`);
/** Each asset's outputs. */
const OUTPUTS = Object.fromEntries([
  ...NAMES.flatMap((name) => [
    [`assets/${name}.txt`, [`out/${name}.txt`, `assets/${name}.spr`]],
    [`assets/${name}.spr`, [`out/${name}.spr`]],
  ]),
  ['assets/slow.dat', ['out/before.dat', 'out/after.dat']],
]);
const SOURCES = Object.keys(OUTPUTS).filter((asset) => !asset.endsWith('.spr'));
const ACTION = {
  byExtension: {
    '.txt': { steps: [copyStep('${root}/out/${filename}'), copyStep('${filewithoutextension}.spr')] },
    '.spr': { steps: [copyStep('${root}/out/${filename}')] },
    // The command writes nothing, because it outlives the kill.
    '.dat': { steps: [copyStep('${root}/out/before.dat'), nodeStep(''), copyStep('${root}/out/after.dat')] },
  },
};
const contentOf = (round) => `${round}\n`.padEnd(200_000, String(round));

/** Kills an update shortly after it has taken the lock and finished `finished` assets. */
async function killUpdate(project, finished, delay) {
  const running = project.cli(['update']);
  const isLocked = () => project.exists('.dot8/lock') && fs.readdirSync(project.path('.dot8/lock')).length > 0;
  const updated = () => [...running.output.stderr.matchAll(/Updated (\S+) /g)].map(([, asset]) => asset);
  while (running.child.exitCode === null && !(isLocked() && updated().length >= finished)) await sleep(1);
  await sleep(delay);
  running.child.kill('SIGKILL');
  return { wasKilled: (await running).signal === 'SIGKILL', finished: updated() };
}

/** Kills the CLI `count` times, in first builds and in rebuilds, and checks what is left and what follows. */
export async function checkKills(seed, count) {
  const { below } = createRandom(seed);
  const project = new TestProject({}, { ScanExtensions: 'txt,spr,dat', Jobs: 2 });
  const expectedFiles = Object.entries(OUTPUTS).flatMap(([asset, outputs]) => [asset, `${asset}.metadata`, ...outputs]);
  const others = ['.dot8/.gitignore', '.dot8/state.jsonl', '.vscode/settings.json', 'assets/action.metadata'];
  let partial = 0;

  for (let round = 0, kills = 0; kills < count; round++) {
    const story = `seed ${seed}, round ${round}`;
    expect(round, 'updates keep ending before the kill').toBeLessThan(count * 3 + 10);
    if (round % 3 === 0) {
      for (const folder of ['.dot8', 'assets', 'out'].filter(project.exists)) project.remove(folder);
      project.write('assets/action.metadata', ACTION);
      project.write('assets/s0.txt.metadata', { Mine: 'kept' });
    }
    for (const source of SOURCES) project.write(source, contentOf(round));
    const point = below(3) === 0 ? [0, below(150)] : [1 + below(Object.keys(OUTPUTS).length - 2), below(8)];
    const { wasKilled, finished } = await killUpdate(project, ...point);
    if (wasKilled) kills++;

    const holds = (file, version) => project.exists(file) && project.read(file) === contentOf(version);
    for (const [asset, outputs] of Object.entries(OUTPUTS)) {
      if (project.exists(`${asset}.metadata`)) expect(project.sidecar(asset), story).toBeTypeOf('object');
      const torn = outputs.filter((file) => project.exists(file) && !holds(file, round) && !holds(file, round - 1));
      expect(torn, story).toEqual([]);
    }
    const status = await project.call('status');
    for (const { asset } of status.filter(({ state }) => state === 'fresh')) {
      const behind = OUTPUTS[asset].filter(
        (file) => !project.exists(file) || project.read(file) !== project.read(asset),
      );
      expect(behind, story).toEqual([]);
    }

    const next = await project.update();
    expect(next, story).toMatchObject({ failed: [], stale: [], warnings: [] });
    expect(
      next.events.map(({ type }) => type),
      story,
    ).not.toContain('waiting');
    expect(
      next.processed.filter((asset) => finished.includes(asset)),
      story,
    ).toEqual([]);
    expect(
      Object.values(OUTPUTS)
        .flat()
        .filter((file) => !holds(file, round)),
      story,
    ).toEqual([]);
    expect(project.list(), story).toEqual([...new Set([...expectedFiles, ...others])].sort());
    expect(project.sidecar('assets/s0.txt').Mine, story).toBe('kept');
    for (const name of NAMES) expect(project.sidecar(`assets/${name}.spr`).Source, story).toBe(`${name}.txt`);
    if (finished.length > 0 && next.processed.length > 0) partial++;
  }
  expect(partial, 'kills that fell in the middle of the work').toBeGreaterThan(0);
}
