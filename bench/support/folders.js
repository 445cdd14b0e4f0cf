import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import path from 'node:path';

const cache =
  process.env.DOT8_TEST_CACHE ?? path.join(process.env.XDG_CACHE_HOME ?? path.join(homedir(), '.cache'), 'dot8');
const temporary = new Set();

/** Lasts until the benchmark ends. */
export function tempFolder() {
  const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'dot8-bench-')));
  temporary.add(folder);
  return folder;
}

export function removeFolder(folder) {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  temporary.delete(folder);
}

export function removeTempFolders() {
  for (const folder of temporary) removeFolder(folder);
}
process.on('exit', removeTempFolders);

/** A folder that `fill` makes once and later runs reuse. One that was cut off starts again. */
export async function keptFolder(name, fill) {
  const folder = path.resolve(cache, 'bench', name);
  const finished = path.join(folder, 'finished');
  if (!existsSync(finished)) {
    console.error(`Preparing ${folder}`);
    removeFolder(folder);
    mkdirSync(folder, { recursive: true });
    await fill(folder);
    writeFileSync(finished, '');
  }
  return folder;
}
