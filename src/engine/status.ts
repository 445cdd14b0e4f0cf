import type { AssetState } from './plan/entry.js';
import type { Plan } from './plan/plan.js';
import { describeReason } from './plan/reason.js';
import type { Failure } from './state/record.js';
import type { Key } from './workspace/workspace.js';

/** A plan entry as plain data. */
export interface AssetStatus {
  /** For `afterAll`, the action file. */
  asset: Key;
  isAfterAll: boolean;
  state: AssetState;
  reason?: string;
  failure?: Failure;
  actionFile?: Key;
}

export function statusOf(plan: Plan): AssetStatus[] {
  return plan.entries.map(({ key, asset, state, reason, failure, actionFile }) => ({
    asset: key,
    isAfterAll: !asset,
    state,
    reason: reason && describeReason(reason),
    failure,
    actionFile: actionFile?.key,
  }));
}
