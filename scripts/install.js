// Installs the dependencies if any is missing, so that every npm script works on a fresh clone.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { npm, projectRoot } from './npm.js';

// For a git URL, npm prepares a temporary clone with a second install that inherits --global. That one puts a
// link to the clone in place of the real install, which then fails obscurely or is left dangling.
const { _PACOTE_NO_PREPARE_: preparingClone, npm_config_global, npm_config_install_links } = process.env;
if (preparingClone && npm_config_global === 'true' && npm_config_install_links !== 'true') {
  console.error('To install globally from a git URL, npm needs one more flag: npm install -g --install-links URL');
  process.exit(1);
}

const readJson = (...parts) => JSON.parse(readFileSync(path.join(projectRoot, ...parts), 'utf8'));
const { dependencies, devDependencies } = readJson('package.json');
const { packages } = readJson('package-lock.json');

const isInstalled = (name) =>
  existsSync(path.join(projectRoot, 'node_modules', name, 'package.json')) &&
  readJson('node_modules', name, 'package.json').version === packages[`node_modules/${name}`]?.version;

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  npm(['ci', '--ignore-scripts', '--include=dev'], projectRoot);
}
