import { execFileSync } from 'node:child_process';
import { PNG } from 'pngjs';
import { TestProject } from './project.js';

/** Runs steps once, as the `afterAll` of a project of `files`, so that paths are relative to its root. */
export async function runSteps(files, ...steps) {
  const project = new TestProject({ 'assets/.keep': '', 'action.metadata': { afterAll: steps }, ...files });
  const { failed, warnings } = await project.update();
  return Object.assign(project, { failure: failed[0]?.message, warnings });
}

/** A PNG as pngjs reads it: RGBA rows, at the file's own depth. */
export function readPng(bytes) {
  const { width, height, data, depth, colorType } = PNG.sync.read(bytes, { skipRescale: bytes[24] === 16 });
  const at = (x, y) => [...data.subarray((y * width + x) * 4, (y * width + x + 1) * 4)];
  return { width, height, data, depth, colorType, at };
}

/** For the full suite: runs ImageMagick, oiiotool or the like, and returns its output. */
export function tool(program, args, options = {}) {
  return execFileSync(program, args, { maxBuffer: 2 ** 30, stdio: ['pipe', 'pipe', 'pipe'], ...options });
}
