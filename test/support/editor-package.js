import { PNG } from 'pngjs';
import { expect } from 'vitest';
import { TestProject, png, run } from './project.js';

/** Runs a program that must succeed, as from a user's shell rather than from an npm script. */
export async function succeed(program, args, cwd, extraEnv = {}) {
  const ours = /^(npm_(package|lifecycle|execpath|command|config_(local_)?prefix)|NODE_(PATH|ENV)$|INIT_CWD$)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !ours.test(name)));
  const result = await run(program, args, { cwd, env: { ...env, ...extraEnv } });
  expect(result.code, `${program} ${args.join(' ')}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

/** Resizes an image with an installed `dot8`, checks the pixels, and says which sharp did it: native or wasm. */
export async function resizeWith(program, args = []) {
  const project = new TestProject({
    'assets/a.png': png(32, 16, [10, 200, 30, 255]),
    'assets/action.metadata': { steps: [{ uses: 'image.resize', with: { output: '${root}/out.png', width: 8 } }] },
  });
  const { stderr } = await succeed(program, [...args, 'update', '--log-level', 'debug'], project.root);
  const { width, height, data } = PNG.sync.read(project.bytes('out.png'));
  expect([width, height, ...data.subarray(0, 4)]).toEqual([8, 4, 10, 200, 30, 255]);
  return /sharp [\d.]+ \((\w+)\)/.exec(stderr)?.[1];
}
