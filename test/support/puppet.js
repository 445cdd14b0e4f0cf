import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { nodeStep } from './project.js';

const SCRIPT = `
const socket = require('net').connect(Number(args[0]), '127.0.0.1');
socket.write(JSON.stringify({ name: args[1], pid: process.pid }));
socket.on('data', (code) => { if (args[2]) fs.writeFileSync(args[2], args[1]); process.exit(Number(code)); });
socket.on('close', () => process.exit(99));`.replaceAll('\n', ' ');

/** Real processes that exit when the test says so, so that ordering needs no sleeps. */
export async function createPuppets() {
  const arrivals = new EventEmitter();
  const waiting = [];
  const running = new Set();
  const server = createServer((socket) => {
    socket.on('error', () => undefined);
    socket.once('data', (hello) => {
      const puppet = {
        ...JSON.parse(hello),
        async exit(code = 0) {
          running.delete(puppet);
          socket.write(String(code));
          await once(socket, 'close');
        },
        socket,
      };
      running.add(puppet);
      puppets.mostAtOnce = Math.max(puppets.mostAtOnce, running.size);
      waiting.push(puppet);
      arrivals.emit('puppet');
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const { socket } of running) socket.destroy();
    server.close();
  });

  const puppets = {
    mostAtOnce: 0,
    /** With an `output`, the step declares it and writes it on exit. */
    step: (name = '${filename}', { output, ...rest } = {}) =>
      nodeStep(SCRIPT, [String(server.address().port), name, ...(output ? [output] : [])], {
        ...(output && { outputs: [output] }),
        ...rest,
      }),
    async next() {
      while (waiting.length === 0) await once(arrivals, 'puppet');
      return waiting.shift();
    },
    /** The next `count` to start, by name. */
    async take(count) {
      const taken = [];
      while (taken.length < count) taken.push(await puppets.next());
      return Object.fromEntries(taken.map((puppet) => [puppet.name, puppet]).sort());
    },
  };
  return puppets;
}
