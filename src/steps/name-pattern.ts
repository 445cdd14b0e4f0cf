import path from 'node:path';
import { InputError } from '../formats/problem.js';

/**
 * Fills the `{token}`s of an output pattern; `{index:3}` pads with zeros. Tokens are data, so each stays
 * within one file name and cannot lead out of the folder.
 */
export function fillPattern(pattern: string, tokens: Record<string, string | number>): string {
  return pattern.replace(/\{(\w+)(?::(\d{1,2}))?\}/g, (written, name: string, width: string | undefined) =>
    Object.hasOwn(tokens, name) ? safeName(String(tokens[name])).padStart(Number(width ?? 0), '0') : written,
  );
}

/** Refuses a pattern that would give every file the same name. */
export function requireToken(pattern: string, option: string, ...anyOf: string[]): void {
  if (anyOf.some((name) => new RegExp(`\\{${name}(:\\d+)?\\}`).test(pattern))) return;
  throw new InputError(
    `"${option}" needs ${anyOf.map((name) => `{${name}}`).join(' or ')} in it, so that each file gets its own name`,
  );
}

/** How one output names another. */
export function relativeTo(from: string, file: string): string {
  return path.relative(path.dirname(from), file).split(path.sep).join('/');
}

function safeName(text: string): string {
  // eslint-disable-next-line no-control-regex
  return text.replace(/[\\/:*?"<>|\x00-\x1f]/g, '_').replace(/^\.+$/, '_');
}
