import * as vscode from 'vscode';
import { settingsForCommand } from '../access.js';
import { type Services, addCommands, selectedFiles } from '../services.js';
import { ImportPanel } from './panel.js';

export function startImport(services: Services): vscode.Disposable {
  const { engine, log } = services;
  let panel: ImportPanel | undefined;

  const importTexturePack = (clicked?: unknown, selected?: unknown): void => {
    if (!settingsForCommand(log, { scans: false })) return;
    panel ??= new ImportPanel(services, () => (panel = undefined));
    panel.reveal();
    // From the palette nothing is clicked, and the active tab is no pack.
    if (clicked !== undefined) panel.queue.add(selectedFiles(clicked, selected));
  };

  const newTexturePreset = async (): Promise<void> => {
    const settings = settingsForCommand(log, { scans: false });
    if (!settings) return;
    const name = await vscode.window.showInputBox({
      title: 'New Texture Preset',
      prompt: 'Name the preset, such as after its supplier',
      validateInput: (text) => (text.trim() === '' ? 'A preset needs a name.' : undefined),
    });
    if (name === undefined) return;
    const file = await engine.call(settings, 'createPreset', [name.trim()]);
    panel?.queue.choose({ preset: file });
    await vscode.window.showTextDocument(vscode.Uri.file(file), { viewColumn: panel?.otherColumn(), preview: false });
  };

  return vscode.Disposable.from(addCommands(log, { importTexturePack, newTexturePreset }), {
    dispose: () => panel?.dispose(),
  });
}
