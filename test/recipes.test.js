import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readPng } from './support/images.js';
import { TestProject, png, projectRoot } from './support/project.js';

const sections = readFileSync(path.join(projectRoot, 'docs/recipes.md'), 'utf8').split('\n## ').slice(1);

test.each(sections.map((section) => [section.split('\n')[0], section]))('%s', async (_, section) => {
  const [, action, outcome] = /```json\n([^]*?)```([^]*)/.exec(section);
  const project = new TestProject({
    'assets/hero.png': png(64, 32, (x) => (x < 32 ? [255, 0, 255, 255] : [20, 90, 200, 255])),
    'assets/sprite.h.in': '#define ${name|identifier|upper}_WIDTH ${width}\n',
    'assets/action.metadata': action,
  });
  expect(await project.update()).toMatchObject({ failed: [], warnings: [] });

  const promised = [...outcome.matchAll(/`build\/([^`]+)`(?: \((\d+)×(\d+)\))?/g)];
  expect(project.list('build')).toEqual(promised.map(([, file]) => file).sort());
  for (const [, file, width, height] of promised.filter((match) => match[2])) {
    expect(readPng(project.bytes(`build/${file}`))).toMatchObject({ width: Number(width), height: Number(height) });
  }
  expect((await project.update()).fresh).toBe(1);
});
