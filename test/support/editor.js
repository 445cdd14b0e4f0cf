import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest';
import { launchBrowser } from './browser.js';
import { EditorServer } from './editor-server.js';
import { EditorWindow } from './editor-window.js';
import { projectRoot } from './project.js';

/**
 * Starts one editor and one browser for the calling test file, with the packaged extension installed.
 * Returns `open(project, { userSettings })`, whose window closes with the test and leaves its log and a
 * last screenshot in test-results/. With `trust`, workspace trust is on and folders start untrusted.
 */
export function useEditor({ trust = false } = {}) {
  const server = new EditorServer();
  let browser;

  beforeAll(async () => {
    await server.start(inject('extensionsFolder'), { trust });
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await server.stop();
  });

  return async function open(project, { userSettings = {} } = {}) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    const editor = new EditorWindow(page, server, resultsFolder());
    onTestFinished(async () => {
      writeFileSync(path.join(editor.results, 'extension.log'), editor.log());
      await editor.screenshot('end');
      await editor.close();
    });
    await editor.open(project.root, userSettings);
    return editor;
  };
}

function resultsFolder() {
  const { testPath, currentTestName } = expect.getState();
  const name = currentTestName.replace(/\W+/g, '-').slice(0, 80).toLowerCase();
  const folder = path.join(projectRoot, 'test-results', path.basename(testPath, '.test.js'), name);
  mkdirSync(folder, { recursive: true });
  return folder;
}
