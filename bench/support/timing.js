import { spawn } from 'node:child_process';
import { once } from 'node:events';

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/**
 * Runs the contenders in turn, so that a busy moment hits them alike. Each returns an object of figures,
 * such as `{ ms }`, which leaves its setup and checks off the clock. Returns the median of each figure.
 */
export async function interleave(contenders, { runs, warmups = 0 }) {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, samples: [] }));
  for (let round = -warmups; round < runs; round++) {
    for (const { run, samples } of round % 2 === 0 ? entries : entries.toReversed()) {
      const sample = await run();
      if (round >= 0) samples.push(sample);
    }
  }
  const medians = (samples) =>
    Object.fromEntries(Object.keys(samples[0]).map((key) => [key, median(samples.map((sample) => sample[key]))]));
  return Object.fromEntries(entries.map(({ name, samples }) => [name, medians(samples)]));
}

/** Times a whole process, which must succeed. */
export async function timeProcess(program, args, options) {
  const start = performance.now();
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const stop = () => child.kill();
  process.prependListener('exit', stop);
  let stdout = '';
  let stderr = '';
  child.stdout.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (stderr += text));
  const [code, signal] = await once(child, 'close').finally(() => process.off('exit', stop));
  const ms = performance.now() - start;
  if (code !== 0) {
    const said = `${stdout.slice(-1000)}${stderr.slice(-2000)}`;
    throw new Error(`${[program, ...args].join(' ')} ended with ${signal ?? code}\n${said}`);
  }
  return { ms, stdout, stderr };
}
