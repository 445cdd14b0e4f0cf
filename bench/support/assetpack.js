import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { npm } from '../../scripts/npm.js';
import { keptFolder } from './folders.js';
import { timeProcess } from './timing.js';

export const ASSETPACK_VERSION = '1.7.0';

// Its API rather than its CLI, which loads more. With no pipes, it copies each asset.
const SCRIPT = `import { AssetPack } from '@assetpack/core';
await new AssetPack({ entry: './assets', output: './out', cache: true, strict: true, pipes: [] }).run();
`;

/** Installs it on first use, apart from our dependencies. Returns a function that times it on a tree. */
export async function requireAssetPack() {
  const spec = `@assetpack/core@${ASSETPACK_VERSION}`;
  const home = await keptFolder(`assetpack-${ASSETPACK_VERSION}`, (folder) => {
    writeFileSync(path.join(folder, 'package.json'), '{ "private": true }\n');
    try {
      // The install scripts only serve pipes that are not used here.
      npm(['install', '--ignore-scripts', spec], folder);
    } catch (cause) {
      throw new Error(`AssetPack is missing. Check that "npm install ${spec}" works, and run this again.`, { cause });
    }
  });
  const script = path.join(home, 'run.mjs');
  writeFileSync(script, SCRIPT);
  return async (root) => ({ ms: (await timeProcess(process.execPath, [script], { cwd: root })).ms });
}
