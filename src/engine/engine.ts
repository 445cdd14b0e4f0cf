import type { CheckResult } from './check.js';
import type { Listener, UpdateResult } from './events.js';
import { makePlan } from './plan/plan.js';
import { Project } from './project.js';
import type { UpdateRequest } from './run/request.js';
import { Update } from './run/update.js';
import { lockWorkspace } from './state/lock.js';
import { type AssetStatus, statusOf } from './status.js';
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
      return await this.writing(call, (emit) => new Update(this.project, request, emit, call.signal).run());
    } catch (error) {
      if (!call.signal.aborted || (error as Error).name !== 'AbortError') throw error;
      return { processed: [], afterAll: [], fresh: 0, disabled: 0, failed: [], stale: [], cancelled: true, ms: 0 };
    }
  }

  async status(call: Call): Promise<AssetStatus[]> {
    const emit = this.begin(call);
    return statusOf(
      await makePlan(this.project, { warn: (problem) => emit({ type: 'problem', problem }), signal: call.signal }),
    );
  }

  async check(call: Call): Promise<CheckResult> {
    this.begin(call);
    return (await import('./check.js')).check(this.project, call.signal);
  }

  touch(targets: string[], call: Call): Promise<TouchResult> {
    return this.writing(call, async () => (await import('./touch.js')).touch(this.project, targets));
  }

  /** Catches up with the disk. Returns a listener that says each problem once. */
  private begin(call: Call): Listener {
    const said = new Set<string>();
    const emit: Listener = (event) => {
      if (event.type === 'problem') {
        const text = this.workspace.describe(event.problem);
        if (said.has(text)) return;
        said.add(text);
      }
      call.emit(event);
    };
    const damage = this.project.store.load();
    if (damage) emit({ type: 'problem', problem: damage });
    this.project.lookAgain();
    return emit;
  }

  /** The state is read only once the lock is held, because the run that had it may have changed everything. */
  private async writing<Result>(call: Call, work: (emit: Listener) => Promise<Result>): Promise<Result> {
    const { stateFolder, files, store, disk } = this.project;
    const release = await lockWorkspace(stateFolder, call.signal, (pid) => call.emit({ type: 'waiting', pid }));
    try {
      files.removeLeftovers();
      const result = await work(this.begin(call));
      disk.settle();
      store.close(files);
      return result;
    } finally {
      release();
    }
  }
}
