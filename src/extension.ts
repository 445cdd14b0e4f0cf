import type * as vscode from 'vscode';
import { registerCommands } from './editor/commands.js';
import { Log } from './editor/log.js';
import { startTriggers } from './editor/triggers.js';
import { Updates } from './editor/updates.js';
import { carrySidecarsOnRename, startWatching } from './editor/watcher.js';
import { EngineClient } from './host/client.js';

export function activate(context: vscode.ExtensionContext): void {
  const log = new Log();
  const engine = new EngineClient(context.asAbsolutePath('dist/engine.cjs'), (lines) => log.writeAll(lines));
  const updates = new Updates(engine, log);
  context.subscriptions.push(
    updates,
    engine,
    log,
    registerCommands({ engine, log, updates }),
    startTriggers(updates, log),
    startWatching(updates),
    carrySidecarsOnRename(engine, log),
  );
}
