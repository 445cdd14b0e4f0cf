import { constants, setPriority } from 'node:os';
import { type Call, Engine } from '../engine/engine.js';
import type { EngineEvent } from '../engine/events.js';
import { type LogLine, describeEvent } from '../engine/report.js';
import { type Settings, isLogged } from '../engine/workspace/settings.js';
import { InputError, formatProblem } from '../formats/problem.js';
import type { FromEngine, ToEngine } from './protocol.js';

const BATCH_MS = 50;
const BATCH_SIZE = 500;

const running = new Map<number, AbortController>();
let current: { settings: string; engine: Engine } | undefined;
let tail = Promise.resolve();

function send(message: FromEngine): void {
  if (process.connected) process.send?.(message, undefined, undefined, () => undefined);
}

function engineFor(settings: Settings): Engine {
  const text = JSON.stringify(settings);
  if (current?.settings !== text) current = { settings: text, engine: new Engine(settings) };
  return current.engine;
}

async function serve(
  { id, settings, method, args }: Extract<ToEngine, { type: 'call' }>,
  signal: AbortSignal,
): Promise<void> {
  const events: EngineEvent[] = [];
  const lines: LogLine[] = [];
  const flush = (): void => {
    if (events.length + lines.length > 0)
      send({ type: 'events', id, events: events.splice(0), lines: lines.splice(0) });
  };
  const timer = setInterval(flush, BATCH_MS);
  let reply: FromEngine;
  try {
    const engine = engineFor(settings);
    const emit = (event: EngineEvent): void => {
      const line = describeEvent(event, engine.workspace);
      if (line && isLogged(line.level, settings.logLevel)) lines.push(line);
      if (event.type !== 'log') events.push(event);
      if (events.length + lines.length >= BATCH_SIZE) flush();
    };
    const call: Call = { emit, signal };
    reply = {
      type: 'result',
      id,
      result: await (engine[method] as (...all: unknown[]) => Promise<unknown>).call(engine, ...args, call),
    };
  } catch (error) {
    const message =
      error instanceof InputError
        ? formatProblem(error.problem)
        : error instanceof Error
          ? (error.stack ?? error.message)
          : String(error);
    reply = { type: 'error', id, message };
  }
  clearInterval(timer);
  flush();
  running.delete(id);
  send(reply);
}

process.on('message', (message: ToEngine) => {
  if (message.type === 'cancel') {
    running.get(message.id)?.abort();
    return;
  }
  const controller = new AbortController();
  running.set(message.id, controller);
  tail = tail.then(() => serve(message, controller.signal));
});

// Closing the window must not leave tools running.
for (const event of ['disconnect', 'SIGTERM', 'SIGHUP', 'SIGINT']) {
  process.on(event, () => {
    for (const controller of running.values()) controller.abort();
    void tail.then(() => process.exit());
  });
}

try {
  // Typing comes first when a run keeps every core busy. Tools inherit this.
  setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // It is already lower.
}
