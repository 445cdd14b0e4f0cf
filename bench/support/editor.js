import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { installCodeServer } from '../../scripts/code-server.js';
import { projectRoot } from '../../scripts/npm.js';
import { requireProgram } from '../../scripts/programs.js';
import { EditorServer, installExtension } from '../../test/support/editor-server.js';
import { EditorWindow } from '../../test/support/editor-window.js';
import { tempFolder } from './folders.js';

/** Installs our VSIX and the probe's, and returns the extensions folder. */
function installExtensions(home) {
  installCodeServer();
  execFileSync(process.execPath, ['scripts/package.js', '--out', home], { cwd: projectRoot, stdio: 'pipe' });
  installExtension(path.join(home, readdirSync(home)[0]), home);
  const probe = path.join(home, 'probe.vsix');
  // In a process of its own, because vsce prints to the stdout that holds our table.
  const vsce = path.join(projectRoot, 'node_modules/@vscode/vsce/vsce');
  const flags = ['--no-dependencies', '--allow-missing-repository', '--skip-license', '--out', probe];
  execFileSync(process.execPath, [vsce, 'package', ...flags], {
    cwd: path.join(import.meta.dirname, 'probe'),
    stdio: 'pipe',
  });
  return installExtension(probe, home);
}

/** Calls `use` with a real editor window on `root`. */
export async function withEditor(root, userSettings, use) {
  const executablePath = requireProgram('chromium', 'chromium-browser');
  const extensions = installExtensions(tempFolder());
  const server = new EditorServer();
  // The server has a process group of its own, which Ctrl+C does not reach.
  const stop = () => void server.stop();
  process.prependListener('exit', stop);
  let browser;
  try {
    await server.start(extensions, { trust: false });
    browser = await chromium.launch({
      executablePath,
      args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
    const editor = new EditorWindow(await browser.newPage({ viewport: { width: 1280, height: 800 } }), server);
    await editor.open(root, userSettings);
    return await use(editor);
  } finally {
    await browser?.close();
    process.off('exit', stop);
    await server.stop();
  }
}
