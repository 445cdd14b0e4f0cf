import type { CheckResult } from './check.js';
import type { CleanResult } from './clean.js';
import type { DryRun, Explanation } from './explain.js';
import type { Move } from './renames.js';
import { type WatchedFolder, foldersToWatch } from './watch/folders.js';
import type { Listener, UpdateResult } from './events.js';
import type { PlanOptions } from './plan/entry.js';
import { type Plan, makePlan } from './plan/plan.js';
import { Project } from './project.js';
import type { UpdateRequest } from './run/request.js';
import { Update } from './run/update.js';
import { lockWorkspace } from './state/lock.js';
import { type AssetStatus, statusOfEntry } from './status.js';
import type { TouchResult } from './touch.js';
import type { Settings } from './workspace/settings.js';
import type { Workspace } from './workspace/workspace.js';

/** Who is listening to one call, and how they cancel it. */
export interface Call {
  emit: Listener;
  signal: AbortSignal;
}

/** What the CLI and the editor can ask of a workspace. One call at a time: calls share caches. */
export class Engine {
  private readonly project: Project;

  constructor(settings: Settings) {
    this.project = new Project(settings);
  }

  get workspace(): Workspace {
    return this.project.workspace;
  }

  async update(request: UpdateRequest, call: Call): Promise<UpdateResult> {
    try {
      return await this.writing(
        call,
        (emit) => new Update(this.project, request, emit, call.signal).run(),
        request.changed,
      );
    } catch (error) {
      // The changes in this request may not have been looked at, and no later one will name them.
      this.project.lookAgain();
      if (!call.signal.aborted || (error as Error).name !== 'AbortError') throw error;
      return { processed: [], afterAll: [], fresh: 0, disabled: 0, failed: [], stale: [], cancelled: true, ms: 0 };
    }
  }

  async status(call: Call): Promise<AssetStatus[]> {
    return (await this.plan(call)).entries.map(statusOfEntry);
  }

  async dryRun(all: boolean, call: Call): Promise<DryRun> {
    return (await import('./explain.js')).dryRun(await this.plan(call, { force: () => all, retry: () => true }));
  }

  async explain(file: string, call: Call): Promise<Explanation> {
    this.begin(call);
    return (await import('./explain.js')).explainFile(this.project, file, call.signal);
  }

  async clean(dryRun: boolean, call: Call): Promise<CleanResult> {
    const { clean } = await import('./clean.js');
    if (!dryRun) return this.writing(call, () => clean(this.project, false, call.signal));
    this.begin(call);
    return clean(this.project, true, call.signal);
  }

  /** Has sidecars follow files that are known to have moved. */
  async moved(moves: Move<string>[], call: Call): Promise<void> {
    const { carrySidecar, hasSidecar } = await import('./renames.js');
    const withSidecars = moves.filter(({ from }) => hasSidecar(from));
    if (withSidecars.length > 0)
      await this.writing(call, () => Promise.resolve(withSidecars.map((move) => carrySidecar(this.project, move))));
  }

  /** As of the last update. */
  foldersToWatch(): WatchedFolder[] {
    return foldersToWatch(this.project);
  }

  async check(call: Call): Promise<CheckResult> {
    this.begin(call);
    return (await import('./check.js')).check(this.project, call.signal);
  }

  touch(targets: string[], call: Call): Promise<TouchResult> {
    return this.writing(call, async () => (await import('./touch.js')).touch(this.project, targets));
  }

  private plan(call: Call, options?: PlanOptions): Promise<Plan> {
    const emit = this.begin(call);
    return makePlan(this.project, {
      ...options,
      warn: (problem) => emit({ type: 'problem', problem }),
      signal: call.signal,
    });
  }

  /** Catches up with the disk, or with `changed` alone. Returns a listener that says each problem once. */
  private begin(call: Call, changed?: string[]): Listener {
    const said = new Set<string>();
    const emit: Listener = (event) => {
      if (event.type === 'problem') {
        const text = this.workspace.describe(event.problem);
        if (said.has(text)) return;
        said.add(text);
      }
      call.emit(event);
    };
    if (changed && !this.project.store.isOutdated) this.project.lookAgainAt(changed);
    else this.project.lookAgain();
    const damage = this.project.store.load();
    if (damage) emit({ type: 'problem', problem: damage });
    return emit;
  }

  /** The state is read only once the lock is held, because the run that had it may have changed everything. */
  private async writing<Result>(
    call: Call,
    work: (emit: Listener) => Promise<Result>,
    changed?: string[],
  ): Promise<Result> {
    const { stateFolder, files, store, disk } = this.project;
    const release = await lockWorkspace(stateFolder, call.signal, (pid) => call.emit({ type: 'waiting', pid }));
    try {
      files.removeLeftovers();
      const result = await work(this.begin(call, changed));
      disk.settle();
      store.close(files);
      return result;
    } finally {
      release();
    }
  }
}
