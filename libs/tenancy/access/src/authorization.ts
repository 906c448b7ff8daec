import type { Actor } from '#platform/context';

/** Who is making a request, as the guard has verified it. */
export interface Authorization {
  readonly actor: Actor;
  /** Unset on the routes of the operator and the platform admins. */
  readonly workspaceId?: string;
  /** The controller's method, which carries the route's metadata. */
  readonly handler: object;
  /** Throws what the guard would throw if the request came now. */
  readonly recheck?: () => Promise<void>;
}

/** The authorization of each request. A request to a public route has none. */
export const authorizations = new WeakMap<object, Authorization>();
