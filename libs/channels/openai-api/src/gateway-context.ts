import type { HttpRequest, SetHeaders } from '#platform/http';
import type { GatewayEndpoint } from './endpoints/gateway-endpoint.entity.js';
import type { LatencyHints } from './pools/strategies.js';
import type { Tier } from './tiers/tiers.across-workspaces.js';

export const ENDPOINT_PATH = ':workspace_id/:endpoint_slug/v1';

export interface EndpointParams {
  readonly workspace_id?: string;
  readonly endpoint_slug?: string;
}

/** Where a call came in, `/v1` or an endpoint, with the tier and scopes that apply to it. */
export interface GatewayContext {
  readonly endpoint?: GatewayEndpoint;
  readonly tier: Tier;
  readonly hints: LatencyHints;
  /** The scopes of the caller's key. Undefined means all. */
  readonly scopes?: readonly string[];
}

/** The context of a call whose client is waiting. */
export interface GatewayRequestContext extends GatewayContext {
  readonly request: HttpRequest;
  /** Aborts when the caller hangs up. */
  readonly signal: AbortSignal;
  readonly setHeaders: SetHeaders;
}
