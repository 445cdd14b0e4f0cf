import type { Minimatch, MinimatchOptions } from 'minimatch';

/** Matches ignoring letter case, with no meaning given to a leading `#` or `!`. */
export function compileGlob(pattern: string, options: MinimatchOptions = {}): Minimatch {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, and the scan is synchronous
  const library = require('minimatch') as typeof import('minimatch');
  return new library.Minimatch(pattern, { nocase: true, nocomment: true, nonegate: true, ...options });
}
