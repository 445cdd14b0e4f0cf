import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { projectRoot } from '../../scripts/npm.js';
import { tempFolder } from './folders.js';
import { timeNodeWithMemory } from './memory.js';
import { writeAssets } from './tree.js';

export const DOT8 = path.join(projectRoot, 'dist/dot8.cjs');

const OUTPUT = '${root}/out/${relativedirectory}/${filename}';
export const BUILT_IN_COPY = { uses: 'file.copy', with: { output: OUTPUT } };
export const CP_COMMAND = { command: 'cp', args: ['${file}', OUTPUT], outputs: [OUTPUT] };

/** A workspace that has never been updated: no sidecars, state or outputs. */
export function dot8Tree(count, step) {
  const root = tempFolder();
  writeAssets(root, count);
  writeFileSync(path.join(root, 'assets/action.metadata'), JSON.stringify({ steps: [step] }));
  mkdirSync(path.join(root, '.vscode'));
  const settings = { 'dot8assetmanager.ScanFolders': 'assets', 'dot8assetmanager.ScanExtensions': '.png' };
  writeFileSync(path.join(root, '.vscode/settings.json'), JSON.stringify(settings));
  return root;
}

export function checkUpdate(result, { processed = 0, fresh = 0 }) {
  assert.deepEqual(
    { processed: result.processed.length, fresh: result.fresh, failed: result.failed.slice(0, 3) },
    { processed, fresh, failed: [] },
  );
}

/** Times a whole `dot8 update`, which must report the `expected` counts. */
export async function dot8Update(root, expected, flags = []) {
  const { ms, peak, stdout } = await timeNodeWithMemory([DOT8, 'update', '--json', ...flags], { cwd: root });
  checkUpdate(JSON.parse(stdout), expected);
  return { ms, peak };
}
