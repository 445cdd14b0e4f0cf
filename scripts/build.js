import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { writeNotices } from './notices.js';
import { projectRoot } from './npm.js';

const dist = path.join(projectRoot, 'dist');
rmSync(dist, { recursive: true, force: true });

const shared = {
  absWorkingDir: projectRoot,
  bundle: true,
  platform: 'node',
  target: 'node20',
  sourcemap: 'linked',
  metafile: true,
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

writeFileSync(path.join(dist, 'dot8.js'), "#!/usr/bin/env node\nimport './cli.js';\n");
chmodSync(path.join(dist, 'dot8.js'), 0o755);
writeNotices(
  results.flatMap(({ metafile }) => Object.keys(metafile.inputs)),
  path.join(dist, 'BUNDLED-LICENSES.txt'),
);
