import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { projectRoot } from '../../scripts/npm.js';
import { checkUpdate } from './dot8.js';
import { tempFolder } from './folders.js';

/** The engine's process for a `dot8Tree`, behind the client that the editor uses. */
export async function startEngine(root) {
  // dist has the client only inside the extension's bundle, which needs the editor.
  const outfile = path.join(tempFolder(), 'client.mjs');
  await build({
    entryPoints: [path.join(projectRoot, 'src/host/client.ts')],
    bundle: true,
    platform: 'node',
    format: 'esm',
    outfile,
  });
  const { EngineClient } = await import(pathToFileURL(outfile).href);
  const client = new EngineClient(path.join(projectRoot, 'dist/engine.cjs'), () => undefined);
  const roots = [{ path: root, scanFolders: ['assets'], scanExtensions: ['.png'], exclude: [] }];
  return {
    async update(expected) {
      const start = performance.now();
      const result = await client.call({ roots, jobs: 0, logLevel: 'info' }, 'update', [{}]);
      const ms = performance.now() - start;
      checkUpdate(result, expected);
      return { ms };
    },
    stop: () => client.dispose(),
  };
}
