import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { errorCode } from '../../formats/problem.js';
import type { Invocation } from './invocation.js';
import { killTree } from './kill-tree.js';

const TAIL_BYTES = 8 * 1024;
/** How long to wait for output once the process has gone. A daemon that it left may hold the pipes for ever. */
const DRAIN_MS = 500;

export interface SpawnRequest extends Invocation {
  /** Where `program` was found. */
  file: string;
  cwd: string;
}

export interface Exit {
  /** Set if the process never started: a system error code. */
  startError?: string;
  code: number | null;
  signal: string | null;
  /** The ends of the two streams. */
  stdout: string;
  stderr: string;
}

/** Runs a process with no stdin. When `signal` aborts, its whole tree is gone before this returns. */
export async function spawnProcess(request: SpawnRequest, signal: AbortSignal): Promise<Exit> {
  const subprocess = execa(request.file, request.args, {
    cwd: request.cwd,
    // The editor starts the engine with ELECTRON_RUN_AS_NODE, which would turn any Electron tool into Node.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...request.env },
    extendEnv: false,
    argv0: request.verbatim ? `"${request.file}"` : request.program,
    windowsVerbatimArguments: request.verbatim,
    detached: process.platform !== 'win32',
    stdin: 'ignore',
    buffer: false,
    reject: false,
  });
  const { pid } = subprocess;
  if (pid === undefined)
    return { startError: errorCode(await subprocess) ?? 'unknown', code: null, signal: null, stdout: '', stderr: '' };

  const [stdout, stderr] = [keepTail(subprocess.stdout), keepTail(subprocess.stderr)];
  let killing: Promise<void> | undefined;
  const kill = (): void => {
    killing = killTree(pid);
  };
  signal.addEventListener('abort', kill);
  if (signal.aborted) kill();

  const [code, exitSignal] = (await once(subprocess, 'exit')) as [number | null, string | null];
  const drained = new AbortController();
  await Promise.race([subprocess, sleep(DRAIN_MS, undefined, { signal: drained.signal })]);
  drained.abort();
  signal.removeEventListener('abort', kill);
  await killing;
  subprocess.stdout.destroy();
  subprocess.stderr.destroy();
  return { code, signal: exitSignal, stdout: stdout(), stderr: stderr() };
}

function keepTail(stream: Readable): () => string {
  let tail: Buffer = Buffer.alloc(0);
  stream.on('data', (chunk: Buffer) => {
    tail = (chunk.length >= TAIL_BYTES ? chunk : Buffer.concat([tail, chunk])).subarray(-TAIL_BYTES);
  });
  return () => tail.toString();
}
