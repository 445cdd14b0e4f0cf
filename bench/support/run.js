// Each file in bench/ is a benchmark. Its default export takes `{ scaled }` and returns rows (see table.js).
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { removeTempFolders } from './folders.js';
import { describeMachine, table } from './table.js';

const folder = path.dirname(import.meta.dirname);
const known = readdirSync(folder)
  .filter((file) => file.endsWith('.js'))
  .map((file) => path.basename(file, '.js'));

function readArguments() {
  try {
    const options = { scale: { type: 'string', default: '1' } };
    const { values, positionals } = parseArgs({ options, allowPositionals: true });
    const scale = Number(values.scale);
    if (!Number.isFinite(scale) || scale <= 0) throw new Error(`--scale must be above 0, not ${values.scale}`);
    const unknown = positionals.find((name) => !known.includes(name));
    if (unknown) throw new Error(`There is no benchmark named ${unknown}`);
    return { scale, names: positionals.length > 0 ? positionals : known };
  } catch (error) {
    console.error(`${error.message}\nUsage: npm run bench -- [${known.join('|')}]… [--scale 0.1]`);
    process.exit(2);
  }
}

const { scale, names } = readArguments();
const scaled = (count) => Math.max(1, Math.round(count * scale));
// Lets the exit handlers remove trees and end the programs that we started.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

const rows = [];
for (const name of names) {
  console.error(`Running ${name}`);
  try {
    const { default: benchmark } = await import(pathToFileURL(path.join(folder, `${name}.js`)).href);
    rows.push(...(await benchmark({ scaled })));
  } catch (error) {
    // One broken benchmark must not cost the others' results.
    console.error(`${name} failed: ${error.stack}`);
    rows.push({ measure: name, ours: 'FAILED' });
    process.exitCode = 1;
  } finally {
    removeTempFolders();
  }
}
console.log(`${table(rows)}\n\n${describeMachine()}`);
if (scale !== 1) console.log(`Scale ${scale}: the targets are meant for scale 1.`);
