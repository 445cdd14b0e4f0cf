import { setTimeout as sleep } from 'node:timers/promises';

/** Polls `isDone`, which may throw to give up early. */
export async function waitFor(what, isDone, { every = 100, seconds = 120 } = {}) {
  const deadline = performance.now() + seconds * 1000;
  while (!isDone()) {
    if (performance.now() > deadline) throw new Error(`Waited ${seconds} s for ${what}`);
    await sleep(every);
  }
}
