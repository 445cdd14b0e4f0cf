import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const PARTIAL = '.partial';

/** Makes `folder` hold just `files`. Each is replaced whole and in order, because the folder may be in use. */
export function syncFolder(folder, files) {
  for (const { path: file, contents, mode } of files) {
    if (existsSync(file) && readFileSync(file).equals(Buffer.from(contents))) continue;
    const partial = `${file}.${process.pid}${PARTIAL}`;
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(partial, contents, { mode });
    renameSync(partial, file);
  }
  const wanted = new Set(files.map((file) => file.path));
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    const file = path.join(entry.parentPath, entry.name);
    // A partial file belongs to another build.
    if (entry.isFile() && !wanted.has(file) && !file.endsWith(PARTIAL)) rmSync(file, { force: true });
  }
}
