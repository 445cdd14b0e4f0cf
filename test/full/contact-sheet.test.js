import { cpSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { TestProject, projectRoot } from '../support/project.js';

test('the contact sheet needs no other file, shows its pictures, searches, and keeps markup as text', async () => {
  const markup = '<img src=x onerror="document.title=1"></script>';
  const project = new TestProject({ 'assets/notes.txt': 'x', 'assets/notes.txt.metadata': { [markup]: markup } });
  const example = path.join(projectRoot, 'examples/lantern/assets');
  cpSync(example, project.path('assets'), { recursive: true, filter: (file) => !/\.\w+\.metadata$/.test(file) });
  project.write('assets/copy.png', project.bytes('assets/sprites/moth.png'));
  await project.update();
  expect((await project.cli(['catalog', '-o', 'sheet.html'])).code).toBe(0);

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  const url = pathToFileURL(project.path('sheet.html')).href;
  await page.goto(url);
  await page.screenshot({ path: path.join(projectRoot, 'test-results/contact-sheet.png') });
  expect(await page.locator('img').evaluateAll((images) => images.map((image) => image.naturalWidth))).toEqual([
    16, 16, 16, 16, 64, 64,
  ]);

  const shown = async () => (await page.locator('article:visible h2').allInnerTexts()).map((text) => text.trim());
  await page.getByRole('searchbox').fill('ONERROR');
  expect(await shown()).toEqual(['assets/notes.txt']);
  await page.getByRole('searchbox').fill('');
  await page.getByRole('checkbox').check();
  expect(await shown()).toEqual(['assets/copy.png', 'assets/sprites/moth.png']);
  expect([await page.title(), requests.filter((request) => !request.startsWith('data:'))]).toEqual([
    'Asset catalogue',
    [url],
  ]);
});
