// Installs the dependencies if any is missing, so that every npm script works on a fresh clone.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { npm, projectRoot } from './npm.js';

const readJson = (...parts) => JSON.parse(readFileSync(path.join(projectRoot, ...parts), 'utf8'));
const { dependencies, devDependencies } = readJson('package.json');
const { packages } = readJson('package-lock.json');

const isInstalled = (name) =>
  existsSync(path.join(projectRoot, 'node_modules', name, 'package.json')) &&
  readJson('node_modules', name, 'package.json').version === packages[`node_modules/${name}`]?.version;

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  npm(['ci', '--ignore-scripts', '--include=dev'], projectRoot);
}
