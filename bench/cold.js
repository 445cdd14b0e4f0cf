import { CP_COMMAND, dot8Tree, dot8Update } from './support/dot8.js';
import { tempFolder } from './support/folders.js';
import { requireNinja, runNinja, writeNinjaTree } from './support/ninja.js';
import { againstPeer, number } from './support/table.js';
import { interleave } from './support/timing.js';
import { checkOutputs } from './support/tree.js';

export default async function cold({ scaled }) {
  const count = scaled(1000);
  const peer = requireNinja();
  const contenders = {
    async ours() {
      const root = dot8Tree(count, CP_COMMAND);
      const sample = await dot8Update(root, { processed: count }, ['--jobs', '2']);
      checkOutputs(root, count);
      return sample;
    },
    async ninja() {
      const root = tempFolder();
      writeNinjaTree(root, count);
      const sample = await runNinja(root, count, ['-j2']);
      checkOutputs(root, count);
      return sample;
    },
  };
  const { ours, ninja } = await interleave(contenders, { runs: 5 });
  const measure = `Cold, ${number(count)} assets, one \`cp\` each, 2 jobs`;
  return [againstPeer(measure, ours.ms, { peer, time: ninja.ms, factor: 2 })];
}
