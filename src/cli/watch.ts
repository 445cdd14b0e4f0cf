import type { Command } from 'commander';
import { EXIT, type SettingFlags, workspaceCommand } from './session.js';

export function addWatch(program: Command): void {
  workspaceCommand(program, 'watch', 'update now, and again whenever something is saved, until Ctrl+C').action(
    async (location: string, flags: SettingFlags) => {
      const { WatchSession } = await import('./watch-session.js');
      await new WatchSession(location, flags).run();
      process.exitCode = EXIT.cancelled;
    },
  );
}
