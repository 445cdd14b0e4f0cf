// The tree that every tool builds: assets/FOLDER/NAME.png to out/FOLDER/NAME.png. Each tool gets an identical
// copy, so that no peer pays for walking past our sidecars.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { PNG } from 'pngjs';

const PER_FOLDER = 100;
const SIDE = 16;

/** A different picture for each seed. */
export function smallPng(seed) {
  const data = Buffer.alloc(SIDE * SIDE * 4);
  for (let pixel = 0; pixel < SIDE * SIDE; pixel++) data.writeUInt32BE((((seed + pixel) << 8) | 255) >>> 0, pixel * 4);
  return PNG.sync.write({ width: SIDE, height: SIDE, data });
}

export function assetNames(count) {
  return Array.from({ length: count }, (_, index) => `set${Math.floor(index / PER_FOLDER)}/sprite${index}.png`);
}

export function writeAssets(root, count) {
  for (const [index, name] of assetNames(count).entries()) {
    const file = path.join(root, 'assets', name);
    if (index % PER_FOLDER === 0) mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, smallPng(index));
  }
}

/** Every asset has its copy, and there is no other output. */
export function checkOutputs(root, count) {
  const read = (folder, name) => readFileSync(path.join(root, folder, name));
  for (const name of assetNames(count)) {
    assert(read('out', name).equals(read('assets', name)), `out/${name} differs from its asset in ${root}`);
  }
  const entries = readdirSync(path.join(root, 'out'), { recursive: true, withFileTypes: true });
  assert.equal(entries.filter((entry) => entry.isFile()).length, count, `stray outputs in ${root}`);
}

/** Returns a check that no output has been written since. */
export function guardOutputs(root, count) {
  const stamps = () => assetNames(count).map((name) => statSync(path.join(root, 'out', name)).ctimeMs);
  const before = stamps().join();
  return () => assert(stamps().join() === before, `outputs were rewritten in ${root} though nothing changed`);
}
