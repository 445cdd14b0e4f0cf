import { PNG } from 'pngjs';
import { expect } from 'vitest';
import { TestProject, png, run } from './project.js';

/** Runs a program that must succeed, as from a user's shell rather than from an npm script. */
export async function succeed(program, args, cwd) {
  const ours = /^(npm_(package|lifecycle|execpath|command|config_(local_)?prefix)|NODE_(PATH|ENV)$|INIT_CWD$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name)));
  const result = await run(program, args, { cwd, env });
  expect(result.code, `${program} ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

/** Has `update(project)` resize an image and return its debug log. Checks the pixels, and says which sharp made them. */
export async function resizeThrough(update) {
  const resize = { uses: 'image.resize', with: { output: '${root}/out.png', width: 8 } };
  const project = new TestProject(
    { 'assets/a.png': png(32, 16, [10, 200, 30, 255]), 'assets/action.metadata': { steps: [resize] } },
    { LogLevel: 'debug' },
  );
  const log = await update(project);
  const { width, height, data } = PNG.sync.read(project.bytes('out.png'));
  expect([width, height, ...data.subarray(0, 4)]).toEqual([8, 4, 10, 200, 30, 255]);
  return /sharp [\d.]+ \((\w+)\)/.exec(log)?.[1];
}

/** The same, with an installed `dot8`. */
export function resizeWith(program, args = []) {
  return resizeThrough(async ({ root }) => (await succeed(program, [...args, 'update'], root)).stderr);
}
