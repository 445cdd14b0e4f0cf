// Extensions share one event loop, so a delay that this one sees is a delay for all.
const { renameSync, writeFileSync } = require('node:fs');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const { setTimeout: sleep } = require('node:timers/promises');
const vscode = require('vscode');

const SETTLE_MS = 5000;
const IDLE_MS = 5000;
/** Log writes and file events trail the command. */
const TAIL_MS = 1000;

async function longestStall(work) {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  // It records nothing before its first tick, which would hide a stall at the very start.
  await sleep(20);
  const result = await work();
  await sleep(TAIL_MS);
  delays.disable();
  return { ms: delays.max / 1e6, result };
}

async function measure() {
  const ours = vscode.extensions.all.find(({ packageJSON }) => packageJSON.name === 'dot8assetmanager');
  if (!ours) throw new Error("Dot8 is not in the probe's extension host");
  await ours.activate();
  await sleep(SETTLE_MS);
  const idle = await longestStall(() => sleep(IDLE_MS));
  const busy = await longestStall(() => vscode.commands.executeCommand('dot8assetmanager.updateChangedAssets'));
  return { idle: idle.ms, busy: busy.ms, result: busy.result };
}

exports.activate = ({ subscriptions }) => {
  subscriptions.push(
    vscode.commands.registerCommand('stallProbe.measure', async () => {
      const file = vscode.workspace.getConfiguration('stallProbe').get('report');
      const report = await measure().catch((error) => ({ error: error.stack }));
      writeFileSync(`${file}.tmp`, JSON.stringify(report));
      renameSync(`${file}.tmp`, file);
    }),
  );
};
