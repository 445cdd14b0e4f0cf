export interface UpdateRequest {
  /** Run every asset, fresh or not. */
  all?: boolean;
  /** Started by focus, a save or a change of settings: a failed asset is retried only if something changed. */
  automatic?: boolean;
  /** Do nothing if more sidecars than this would be created. */
  sidecarLimit?: number;
}

/** One request that does all that either asks for. */
export function mergeRequests(a: UpdateRequest, b: UpdateRequest): UpdateRequest {
  return {
    all: Boolean(a.all) || Boolean(b.all),
    automatic: Boolean(a.automatic) && Boolean(b.automatic),
    sidecarLimit: a.sidecarLimit === undefined ? undefined : b.sidecarLimit,
  };
}
