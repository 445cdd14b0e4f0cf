import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { TestProject, cliPath, copyStep, nodeStep, run, temporaryFolder } from '../support/project.js';

const FILES = {
  'assets/a.txt': 'a',
  'assets/a.txt.metadata': { Mine: 'kept' },
  'assets/action.metadata': { steps: [copyStep('${root}/out/${filename}')] },
};

/** Needs Linux, and the right to mount. */
function mountSmallDisk(folder) {
  fs.mkdirSync(folder, { recursive: true });
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=256k', 'tmpfs', folder]);
  onTestFinished(() => void execFileSync('umount', [folder]));
  return folder;
}

function fill(project, file, sparePages) {
  expect(() => project.write(file, Buffer.alloc(1 << 20))).toThrow('ENOSPC');
  fs.truncateSync(project.path(file), fs.statSync(project.path(file)).size - sparePages * 4096);
}

// Each amount of room lets the run reach a later write.
test.each([0, 1, 2, 3, 4, 5, 6])(
  'a disk with %i pages left gives a clear message, and loses nothing',
  async (pages) => {
    const project = new TestProject(FILES, {}, mountSmallDisk(temporaryFolder()));
    await project.update();
    const big = 'b'.repeat(12_000);
    project.write('assets/a.txt', big);
    for (let index = 0; index < 6; index++) project.write(`assets/new${index}.txt`, 'new');
    fill(project, 'filler', pages);

    const { code, stderr } = await project.cli(['update']);
    expect(stderr).toContain('cannot write this file: the disk is full');
    expect(stderr).not.toMatch(/ENOSPC|\n\s+at /);
    expect(code).not.toBe(0);
    expect(['a', big]).toContain(project.read('out/a.txt'));
    expect(project.sidecar('assets/a.txt').Mine).toBe('kept');

    project.remove('filler');
    expect(await project.update()).toMatchObject({ failed: [], stale: [] });
    expect(project.read('out/a.txt')).toBe(big);
    expect(project.list('out')).toHaveLength(7);
    expect(project.list('.dot8')).toEqual(['.gitignore', 'state.jsonl']);
  },
);

test('an output on another disk is replaced whole, or not at all when that disk is full', async () => {
  const project = new TestProject(FILES);
  mountSmallDisk(project.path('out'));
  await project.update();
  project.write('assets/a.txt', 'b'.repeat(1 << 20));
  expect((await project.update()).failed).toMatchObject([
    { message: 'out/a.txt: cannot write this file: the disk is full' },
  ]);
  expect(project.read('out/a.txt')).toBe('a');
  expect([...project.list('out'), ...project.list('.dot8/tmp')]).toEqual(['a.txt']);

  project.write('assets/a.txt', 'c');
  await project.update();
  expect(project.read('out/a.txt')).toBe('c');
});

test('a command that prints 1 GB leaves memory bounded, and its last words in the message', async () => {
  const script = [
    "const chunk = Buffer.alloc(1 << 20, 'x'); let left = 1024; process.exitCode = 1;",
    "const next = () => left-- > 0 ? process.stdout.write(chunk, next) : console.log(' last words'); next()",
  ].join(' ');
  const project = new TestProject({
    'assets/a.txt': 'a',
    'assets/action.metadata': { steps: [nodeStep(script)] },
    'peak.cjs': "process.on('exit', () => require('fs').writeFileSync('peak', `${process.resourceUsage().maxRSS}`));",
  });
  const { code, stderr } = await run(process.execPath, ['-r', './peak.cjs', cliPath, 'update'], { cwd: project.root });
  expect(code).toBe(1);
  expect(stderr).toContain('last words');
  expect(stderr.length).toBeLessThan(5000);
  expect(Number(project.read('peak')) / 1024).toBeLessThan(300);
  expect(project.read('.dot8/state.jsonl').length).toBeLessThan(20_000);
});
