import { nodeStep } from './project.js';

/** Adds the asset's name to `runs.log` at the root. */
export const recordStep = nodeStep("fs.appendFileSync(args[0], args[1] + '\\n')", ['${root}/runs.log', '${filename}']);

/** Runs until a file named `go` is at the root. */
export const gateStep = nodeStep('setInterval(() => fs.existsSync(args[0]) && process.exit(), 20)', ['${root}/go']);

/** Starts a child in a group of its own, writes both process ids to `pids` at the root, and never ends. */
export const endlessStep = nodeStep(
  `const child = require('child_process').spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { detached: true, stdio: 'ignore' });
   fs.writeFileSync(args[0], process.pid + '\\n' + child.pid + '\\n');
   setInterval(() => {}, 1000);`,
  ['${root}/pids'],
);
