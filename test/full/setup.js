import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { installCodeServer } from '../../scripts/code-server.js';
import { projectRoot } from '../../scripts/npm.js';
import { installExtension } from '../support/editor-server.js';

/** Packages the extension and installs it in an editor, once for all the full tests. */
export default function setup({ provide }) {
  const folder = mkdtempSync(path.join(tmpdir(), 'dot8-full-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    installCodeServer();
    execFileSync(process.execPath, ['scripts/package.js', '--out', folder], { cwd: projectRoot, stdio: 'pipe' });
    const vsix = path.join(folder, readdirSync(folder)[0]);
    provide('vsix', vsix);
    provide('extensionsFolder', installExtension(vsix, folder));
  } catch (error) {
    remove();
    throw error;
  }
  return remove;
}
