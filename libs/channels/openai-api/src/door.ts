import type { HttpRequest, SetHeaders } from '#platform/http';
import type { Endpoint } from './endpoints/endpoint.entity.js';
import type { Hints } from './pools/strategies.js';
import type { Tier } from './tiers/tiers.across-workspaces.js';

export const ENDPOINT_PATH = ':workspace_id/:endpoint_slug/v1';

export interface EndpointParams {
  readonly workspace_id?: string;
  readonly endpoint_slug?: string;
}

/** The way by which a call came in: `/v1`, or an endpoint. */
export interface Door {
  readonly endpoint?: Endpoint;
  readonly tier: Tier;
  readonly hints: Hints;
  /** Of the caller's key. Undefined: all. */
  readonly scopes?: readonly string[];
}

/** A door, for a caller who is waiting. */
export interface OpenDoor extends Door {
  readonly request: HttpRequest;
  /** Aborts when the caller hangs up. */
  readonly signal: AbortSignal;
  readonly setHeaders: SetHeaders;
}
