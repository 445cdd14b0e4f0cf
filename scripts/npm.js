import { execFileSync } from 'node:child_process';
import path from 'node:path';

export const projectRoot = path.resolve(import.meta.dirname, '..');

/** Runs npm in `cwd`, free of the flags of any npm command that we are a script of. */
export function npm(args, cwd, extraEnv = {}) {
  const inherited =
    /^npm_config_(global|location|prefix|local_prefix|omit|include|dry_run|json|pack_destination|allow_scripts)$/i;
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !inherited.test(name))),
    ...extraEnv,
  };
  const options = { cwd, env, stdio: ['ignore', process.stderr, process.stderr] };
  const flags = [...args, '--no-audit', '--no-fund', '--loglevel=error'];
  const cli = process.env.npm_execpath;
  // On Windows `npm` is a batch file, which needs a shell.
  if (cli?.endsWith('npm-cli.js') && !extraEnv.PATH) execFileSync(process.execPath, [cli, ...flags], options);
  else execFileSync('npm', flags, { ...options, shell: process.platform === 'win32' });
}
