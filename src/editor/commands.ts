import * as vscode from 'vscode';
import { SETTINGS_SECTION } from '../engine/workspace/settings.js';
import { Workspace } from '../engine/workspace/workspace.js';
import { errorMessage } from '../formats/problem.js';
import { plural } from '../formats/words.js';
import type { EngineClient } from '../host/client.js';
import { settingsForCommand } from './access.js';
import type { Log } from './log.js';
import { SHOW_PROGRESS } from './progress.js';
import type { Updates } from './updates.js';

export interface Services {
  engine: EngineClient;
  log: Log;
  updates: Updates;
}

export function registerCommands(services: Services): vscode.Disposable {
  const { updates, log } = services;
  const commands: Record<string, (...args: never[]) => unknown> = {
    updateChangedAssets: () => updates.runCommand({}),
    updateAllAssets: () => updates.runCommand({ all: true }),
    updateMetadataFromExplorer: (clicked?: unknown, selected?: unknown) =>
      touch(services, selectedFiles(clicked, selected)),
    cancelUpdate: () => updates.cancel(),
    [SHOW_PROGRESS]: () => updates.showProgress(),
    showLog: () => log.show(),
  };
  return vscode.Disposable.from(
    ...Object.entries(commands).map(([name, run]) =>
      vscode.commands.registerCommand(`${SETTINGS_SECTION}.${name}`, async (...args: never[]) => {
        try {
          return await run(...args);
        } catch (error) {
          log.write('error', errorMessage(error));
          log.alert(errorMessage(error));
          return undefined;
        }
      }),
    ),
  );
}

/** The explorer passes the clicked file and the whole selection; the palette passes nothing. */
function selectedFiles(clicked: unknown, selected: unknown): string[] {
  const tab = vscode.window.tabGroups.activeTabGroup.activeTab?.input as { uri?: unknown } | undefined;
  const uris: unknown[] = Array.isArray(selected) && selected.length > 0 ? selected : [clicked ?? tab?.uri];
  return uris
    .filter((uri) => uri instanceof vscode.Uri)
    .filter((uri) => uri.scheme === 'file')
    .map((uri) => uri.fsPath);
}

async function touch({ engine, log }: Services, files: string[]): Promise<void> {
  const settings = settingsForCommand(log, { scans: false });
  if (!settings) return;
  if (files.length === 0) {
    void vscode.window.showInformationMessage(
      'Dot8: open an asset or its sidecar, or use the menu of a sidecar or folder in the explorer.',
    );
    return;
  }
  const { touched, problems } = await engine.call(settings, 'touch', [files]);
  const workspace = new Workspace(settings);
  const summary = `${plural(touched.length, 'asset')} touched`;
  log.writeAll([
    ...problems.map((problem) => ({ level: problem.severity, message: workspace.describe(problem) })),
    { level: 'info', message: summary },
  ]);
  const error = problems.find((problem) => problem.severity === 'error');
  if (error) log.alert(workspace.describe(error));
  else vscode.window.setStatusBarMessage(`Dot8: ${summary}`, 8000);
}
