import type { RequestContext } from '#platform/context';
import type { Subscription } from '#tenancy/workspaces';

/** A caller's rights in a workspace, as just read from Postgres. */
export interface WorkspaceAccess {
  readonly context: RequestContext;
  readonly subscription: Subscription;
  readonly suspended: boolean;
}
