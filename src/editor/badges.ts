import * as vscode from 'vscode';
import type { AssetModel } from './asset-model.js';
import { LOOKS, causeOf } from './state-looks.js';

const BADGES: Partial<Record<string, string>> = { stale: '↻', failed: '!' };

/** Marks stale and failed assets in the explorer. */
export function startBadges(model: AssetModel): vscode.Disposable {
  const changes = new vscode.EventEmitter<undefined>();
  return vscode.Disposable.from(
    changes,
    model.onDidChange(({ replanned }) => replanned && changes.fire(undefined)),
    vscode.window.registerFileDecorationProvider({
      onDidChangeFileDecorations: changes.event,
      provideFileDecoration(uri): vscode.FileDecoration | undefined {
        const status = uri.scheme === 'file' ? model.at(uri.fsPath) : undefined;
        const badge = status && BADGES[status.state];
        if (!status || badge === undefined) return undefined;
        const tooltip = `Dot8: ${status.state}: ${causeOf(status)?.split('\n')[0] ?? ''}`;
        const decoration = new vscode.FileDecoration(badge, tooltip, new vscode.ThemeColor(LOOKS[status.state].colour));
        decoration.propagate = status.state === 'failed';
        return decoration;
      },
    }),
  );
}
