import { expect } from 'vitest';
import { createRandom } from '../support/random.js';
import { createModel, emptyProject, isGenerated } from './model-project.js';

const HARMLESS = ['touch', 'comment'];

/** Every file's content; of a sidecar, its values without the time of the last run. */
function snapshot(project) {
  const files = project.list().filter((file) => !file.startsWith('.'));
  const contentOf = (file) =>
    /\.\w+\.metadata$/.test(file)
      ? JSON.stringify(Object.entries({ ...project.json(file), Modified: undefined }).sort())
      : project.bytes(file).toString('latin1');
  return Object.fromEntries(files.map((file) => [file, contentOf(file)]));
}

/** Builds the same sources from nothing. A scanned output whose source is gone is a source like any other. */
async function cleanBuild(project) {
  const clean = emptyProject();
  const files = project.list().filter((file) => !file.startsWith('.'));
  const stem = (file) => file.split('/').at(-1).split('.')[0];
  const made = new Set(files.filter((file) => file.endsWith('.txt')).map(stem));
  const isOrphan = (file) => file.startsWith('assets/gen/') && !made.has(stem(file));
  for (const file of files) if (!isGenerated(file) || isOrphan(file)) clean.write(file, project.bytes(file));
  const result = await clean.update();
  const built = snapshot(clean);
  clean.remove('.');
  return { built, failed: failedIn(result) };
}

const failedIn = (result) => result.failed.map(({ asset }) => asset).sort();
const startedIn = (result) => result.events.filter(({ type }) => type === 'started').map(({ asset }) => asset);

/** Applies every operation `passes` times, in a seeded order, and holds each update against a clean build. */
export async function checkModel(seed, passes) {
  const random = createRandom(seed);
  const { project, operations, mend } = createModel(random);
  const longLived = project.engine();
  const update = (request) => project.update(request, random.below(3) > 0 ? { engine: longLived } : {});
  const history = [`seed ${seed}`];
  expect((await update()).failed).toEqual([]);

  const names = Array.from({ length: passes }, () => random.shuffle(Object.keys(operations))).flat();
  for (const name of names) {
    const mended = random.below(2) === 0 ? mend() : '';
    history.push(`${name} ${operations[name]()}${mended && `, mend ${mended}`}`);
    const story = history.join('\n');
    const before = snapshot(project);
    const result = await update({ automatic: random.below(2) === 0 });
    const after = snapshot(project);
    const { built, failed } = await cleanBuild(project);

    expect(failedIn(result), story).toEqual(failed);
    const started = startedIn(result);
    expect(started, story).toEqual([...new Set(started)]);
    if (HARMLESS.includes(name) && !mended)
      expect(
        started.filter((asset) => !failed.includes(asset)),
        story,
      ).toEqual([]);

    // A failed step leaves its last good output, which a clean build lacks; what reads that differs too.
    const isComparable = (file) => failed.length === 0 || !/^joined\/|\.spr(\.metadata)?$/.test(file);
    const comparable = (files) => Object.fromEntries(Object.entries(files).filter(([file]) => isComparable(file)));
    const orphans = Object.entries(before).filter(([file]) => file in after && !(file in built));
    expect(comparable(after), story).toEqual(comparable({ ...Object.fromEntries(orphans), ...built }));
    if (failed.length === 0) expect(result.stale, story).toEqual([]);

    // Only a command retries what failed.
    expect(startedIn(await update({ automatic: failed.length > 0 })), story).toEqual([]);
    expect(snapshot(project), story).toEqual(after);
  }
}
