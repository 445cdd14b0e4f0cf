import path from 'node:path';
import { build } from 'esbuild';
import { notices } from './notices.js';
import { projectRoot } from './npm.js';
import { syncFolder } from './sync-folder.js';

const dist = path.join(projectRoot, 'dist');

const shared = {
  absWorkingDir: projectRoot,
  bundle: true,
  platform: 'node',
  target: 'node20',
  sourcemap: 'linked',
  metafile: true,
  write: false,
  logLevel: 'warning',
  external: ['sharp', 'vscode'],
  // Its default entry finds its parts at run time, which fails in a bundle.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
};

const results = await Promise.all([
  build({ ...shared, entryPoints: ['src/extension.ts'], format: 'cjs', outfile: 'dist/extension.cjs' }),
  // Split into chunks, so that a run loads only the libraries that it uses.
  build({
    ...shared,
    entryPoints: { cli: 'src/cli/main.ts', engine: 'src/host/engine-process.ts' },
    format: 'esm',
    splitting: true,
    outdir: 'dist',
    chunkNames: 'chunks/[name]-[hash]',
    banner: {
      js: "import { createRequire as __createRequire } from 'node:module'; const require = __createRequire(import.meta.url);",
    },
  }),
]);

const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const bundles = results.flatMap(({ outputFiles }) => outputFiles);
const isChunk = (file) => path.dirname(file.path) !== dist;

// Key-value files hold anything, but without a schema the editor marks their trailing commas.
const ANY_METADATA = JSON.stringify({ allowComments: true, allowTrailingCommas: true });

// Chunks go first, so that an entry point never names one that is not there yet.
syncFolder(dist, [
  ...bundles.filter(isChunk),
  ...bundles.filter((file) => !isChunk(file)),
  { path: path.join(dist, 'dot8.js'), contents: "#!/usr/bin/env node\nimport './cli.js';\n", mode: 0o755 },
  { path: path.join(dist, 'metadata.schema.json'), contents: ANY_METADATA },
  { path: path.join(dist, 'BUNDLED-LICENSES.txt'), contents: notices(inputs) },
]);
