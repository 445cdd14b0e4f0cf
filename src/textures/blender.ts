import { mkdtemp, readFile, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { runBlenderScript } from '../formats/blender.js';
import { InputError } from '../formats/problem.js';

export interface BlendJob {
  blender: string;
  /** Absolute paths of entries' `metadata.json`. */
  entries: string[];
  nodegroupBlend?: string;
  materialsBlend?: string;
  scratch: string;
  signal: AbortSignal;
  warn(message: string): void;
  /** Puts a finished copy in its place, whose folder may not exist yet. */
  replace(file: string, temporary: string): Promise<void>;
}

/** Creates or updates a node group and a material for each entry. Blender only ever saves into `scratch`. */
export async function updateBlendFiles(job: BlendJob): Promise<void> {
  const materials = job.materialsBlend ? path.resolve(job.materialsBlend) : undefined;
  const groups = job.nodegroupBlend ? path.resolve(job.nodegroupBlend) : materials;
  if (groups === undefined || job.entries.length === 0) return;
  const together = materials !== undefined && (await isSameFile(groups, materials));
  await updateFile(job, groups, { groups: true, materials: together, library: null });
  if (materials && !together) await updateFile(job, materials, { groups: false, materials: true, library: groups });
}

async function isSameFile(first: string, second: string): Promise<boolean> {
  if (path.relative(first, second) === '') return true;
  const [a, b] = await Promise.all([first, second].map((file) => stat(file, { bigint: true }).catch(() => undefined)));
  return a !== undefined && a.ino !== 0n && a.ino === b?.ino && a.dev === b.dev;
}

async function updateFile(
  job: BlendJob,
  file: string,
  parts: { groups: boolean; materials: boolean; library: string | null },
): Promise<void> {
  const existing = await stat(file).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return undefined;
    throw new InputError(`${file} cannot be read: ${error.code}`);
  });
  if (existing && !existing.isFile()) throw new InputError(`${file} is a folder, not a .blend file`);
  const scratch = await mkdtemp(path.resolve(job.scratch, 'blend-'));
  const [copy, warnings] = [path.join(scratch, 'copy.blend'), path.join(scratch, 'warnings.json')];
  try {
    await runBlenderScript(
      job.blender,
      'update_library',
      { ...parts, entries: job.entries, file, copy, warnings },
      { scratch, signal: job.signal, blendFile: existing?.size ? file : undefined },
    );
    for (const message of JSON.parse(await readFile(warnings, 'utf8')) as string[]) job.warn(message);
    await job.replace(file, copy);
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}
