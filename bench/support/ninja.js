import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { timeProcess } from './timing.js';
import { assetNames, writeAssets } from './tree.js';

/** Its name and version. */
export function requireNinja() {
  const { error, stdout } = spawnSync('ninja', ['--version'], { encoding: 'utf8' });
  if (error) throw new Error('ninja is not on PATH. On Debian: apt-get install ninja-build');
  return `ninja ${stdout.trim()}`;
}

export function writeNinjaTree(root, count) {
  writeAssets(root, count);
  const builds = assetNames(count).map((name) => `build out/${name}: cp assets/${name}\n`);
  writeFileSync(path.join(root, 'build.ninja'), `rule cp\n  command = cp $in $out\n${builds.join('')}`);
}

/** Times ninja, which must run exactly `commands` commands. */
export async function runNinja(root, commands, flags = []) {
  const { ms, stdout } = await timeProcess('ninja', flags, { cwd: root, env: { ...process.env, NINJA_STATUS: '' } });
  assert.equal(stdout.match(/^cp /gm)?.length ?? 0, commands, `ninja ran the wrong number of commands in ${root}`);
  return { ms };
}
