import { existsSync } from 'node:fs';
import path from 'node:path';

/** The path of the first of `names` that is on PATH. */
export function requireProgram(...names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const found = names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!found) throw new Error(`${names[0]} is not on PATH. .ci/run lists the Debian packages that the tests need.`);
  return found;
}
