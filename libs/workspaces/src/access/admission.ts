import type { FastifyRequest } from 'fastify';
import type { Actor, RequestContext } from '#context';
import type { Subscription } from '../plans/plans.js';

/** A caller's place in a workspace, as Postgres has it at this moment. */
export interface Standing {
  readonly context: RequestContext;
  readonly subscription: Subscription;
  readonly suspended: boolean;
}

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
export const admissions = new WeakMap<FastifyRequest, Admission>();
