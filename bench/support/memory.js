import { readFileSync } from 'node:fs';
import path from 'node:path';
import { tempFolder } from './folders.js';
import { timeProcess } from './timing.js';

/** `timeProcess` for a Node script, with `peak`: the most resident bytes that its own process held. */
export async function timeNodeWithMemory(args, options = {}) {
  const file = path.join(tempFolder(), 'peak');
  const preload = ['--require', path.join(import.meta.dirname, 'memory-preload.cjs')];
  const env = { ...process.env, ...options.env, BENCH_PEAK_FILE: file };
  const result = await timeProcess(process.execPath, [...preload, ...args], { ...options, env });
  return { ...result, peak: Number(readFileSync(file, 'utf8')) };
}
