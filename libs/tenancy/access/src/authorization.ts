import type { Actor } from '#platform/context';

/** Whom the guard has let in to a route. */
export interface Admission {
  readonly actor: Actor;
  /** Unset on the routes of the operator and the platform admins. */
  readonly workspaceId?: string;
  /** The controller's method, which carries the route's metadata. */
  readonly handler: object;
  /** Throws what the guard would throw if the request came now. */
  readonly recheck?: () => Promise<void>;
}

/** A request to a public route has none. */
export const admissions = new WeakMap<object, Admission>();
