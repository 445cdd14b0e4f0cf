import type { Command } from 'commander';
import type { UpdateResult } from '../engine/events.js';
import { describeFailures, summarize } from '../engine/report.js';
import type { Failure } from '../engine/state/record.js';
import { EXIT, type SettingFlags, openSession, workspaceCommand } from './session.js';
import { type Terminal, print, printJson } from './terminal.js';

interface Flags extends SettingFlags {
  all?: boolean;
  json?: boolean;
}

export function addUpdate(program: Command): void {
  workspaceCommand(program, 'update', 'create missing sidecars, and run the steps of new and stale assets')
    .option('--all', 'run the steps of every asset')
    .option('--json', 'print the result as one JSON object')
    .action(async (location: string, flags: Flags) => {
      const { engine, terminal, call } = openSession(location, flags);
      const result = await engine.update({ all: flags.all }, call).finally(() => terminal.endProgress());
      reportUpdate(terminal, result, flags.json);
      process.exitCode = result.cancelled ? EXIT.cancelled : result.failed.length > 0 ? EXIT.failed : EXIT.done;
    });
}

export function reportUpdate(terminal: Terminal, result: UpdateResult, json = false): void {
  for (const message of describeFailures(result.failed)) terminal.log('error', message);
  const { processed, fresh, failed, afterAll, stale, disabled, cancelled } = result;
  if (json) printJson({ processed, fresh, failed: failed.map(failureAsJson), afterAll, stale, disabled, cancelled });
  else print(summarize(result));
}

export function failureAsJson({ asset, step, message }: Failure): Pick<Failure, 'asset' | 'step' | 'message'> {
  return { asset, step, message };
}
