import { expect, test } from 'vitest';
import { TestProject, copyStep } from '../support/project.js';

async function projectWith(files) {
  const project = new TestProject({
    ...files,
    'assets/action.metadata': { steps: [copyStep('${root}/out/${relativedirectory}/${filename}')] },
  });
  await project.update();
  for (const file of Object.keys(files)) project.editSidecar(file, { Was: file });
  await project.update();
  return project;
}

const moveByCopy = (project, from, to) => {
  project.write(to, project.bytes(from));
  project.remove(from);
};

test.each([
  ['renamed', (p) => p.rename('assets/a.txt', 'assets/x/b.txt')],
  ['copied and deleted, as a checkout does', (p) => moveByCopy(p, 'assets/a.txt', 'assets/x/b.txt')],
  [
    'moved with its sidecar',
    (p) => ['', '.metadata'].forEach((end) => p.rename(`assets/a.txt${end}`, `assets/x/b.txt${end}`)),
  ],
  ['renamed and then edited', (p) => (p.rename('assets/a.txt', 'assets/x/b.txt'), p.write('assets/x/b.txt', 'edited'))],
])("an asset that is %s keeps its sidecar's values", async (_, move) => {
  const project = await projectWith({ 'assets/a.txt': 'a' });
  move(project);
  expect((await project.update()).processed).toEqual(['assets/x/b.txt']);
  expect(project.sidecar('assets/x/b.txt')).toMatchObject({ Was: 'assets/a.txt', Name: 'b', Path: 'b.txt' });
  expect(project.exists('assets/a.txt.metadata')).toBe(false);
});

test('a disabled asset stays disabled, and keeps a name of its own', async () => {
  const project = new TestProject({ 'assets/a.txt': 'a', 'assets/a.txt.metadata': { Enable: false, Name: 'Hero' } });
  await project.update();
  moveByCopy(project, 'assets/a.txt', 'assets/b.txt');
  expect((await project.update()).disabled).toBe(1);
  expect(project.sidecar('assets/b.txt').Name).toBe('Hero');
});

test('files with the same content are told apart by name, and left alone when nothing tells', async () => {
  const project = await projectWith({
    'assets/a.txt': 'same',
    'assets/b.txt': 'same',
    'assets/c.txt': 'twin',
    'assets/d.txt': 'twin',
  });
  for (const [from, to] of Object.entries({ a: 'x/a', b: 'x/b', c: 'x/e', d: 'x/f' }))
    moveByCopy(project, `assets/${from}.txt`, `assets/${to}.txt`);
  await project.update();
  expect(['a', 'b', 'e'].map((name) => project.sidecar(`assets/x/${name}.txt`).Was)).toEqual([
    'assets/a.txt',
    'assets/b.txt',
    undefined,
  ]);
  expect(project.sidecar('assets/c.txt').Was).toBe('assets/c.txt');
});

test('a copy does not take the sidecar of an asset that is still there', async () => {
  const project = await projectWith({ 'assets/a.txt': 'a' });
  project.write('assets/b.txt', 'a');
  await project.update();
  expect([project.sidecar('assets/a.txt').Was, project.sidecar('assets/b.txt').Was]).toEqual([
    'assets/a.txt',
    undefined,
  ]);
});

test("a move that the editor reports never replaces a sidecar with the user's values in it", async () => {
  const project = await projectWith({ 'assets/a.txt': 'a', 'assets/b.txt': 'b', 'assets/c.txt': 'c' });
  const moves = [
    ['a', 'b'],
    ['c', 'd'],
  ].map(([from, to]) => {
    project.rename(`assets/${from}.txt`, `assets/${to}.txt`);
    return { from: project.path(`assets/${from}.txt`), to: project.path(`assets/${to}.txt`) };
  });
  await project.engine().moved(moves, { emit() {}, signal: new AbortController().signal });
  expect(['a', 'b', 'd'].map((name) => project.sidecar(`assets/${name}.txt`).Was)).toEqual([
    'assets/a.txt',
    'assets/b.txt',
    'assets/c.txt',
  ]);
});
