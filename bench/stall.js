import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { BUILT_IN_COPY, checkUpdate, dot8Tree } from './support/dot8.js';
import { withEditor } from './support/editor.js';
import { tempFolder } from './support/folders.js';
import { duration, number } from './support/table.js';
import { checkOutputs } from './support/tree.js';
import { waitFor } from './support/wait.js';

const TARGET_MS = 50;

export default async function stall({ scaled }) {
  const count = scaled(10_000);
  const root = dot8Tree(count, BUILT_IN_COPY);
  const report = path.join(tempFolder(), 'report.json');
  // An automatic update would do the work before the command does.
  await withEditor(root, { 'dot8assetmanager.AutoScan': false, 'stallProbe.report': report }, async (editor) => {
    await editor.command('Measure Stall');
    await waitFor("the probe's report", () => existsSync(report), { seconds: 900 });
  });

  const { error, idle, busy, result } = JSON.parse(readFileSync(report, 'utf8'));
  if (!result) throw new Error(error ?? 'Update Changed Assets gave no result');
  checkUpdate(result, { processed: count });
  checkOutputs(root, count);
  return [
    {
      measure: `Longest stall of the extension host, cold update of ${number(count)} assets`,
      ours: duration(busy),
      peers: `idle host ${duration(idle)}`,
      target: `≤ ${TARGET_MS} ms`,
      met: busy <= TARGET_MS,
    },
  ];
}
