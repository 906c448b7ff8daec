import { Injectable } from '@nestjs/common';
import { currentContext } from '#platform/context';
import { ApiError, type HttpRequest, invalidRequest, notFound } from '#platform/http';
import { GatewayEndpoint } from './endpoints/gateway-endpoint.entity.js';
import { GatewayEndpointsService } from './endpoints/gateway-endpoints.service.js';
import type { EndpointParams, GatewayContext } from './gateway-context.js';
import { DEFAULT_TIER } from './tiers/tier.dto.js';
import { TiersService } from './tiers/tiers.across-workspaces.js';

function hintIn(request: HttpRequest, header: string): number | undefined {
  const text = request.headers[header.toLowerCase()];
  if (text === undefined) return undefined;
  if (Number(text) > 0) return Number(text);
  throw invalidRequest(header, 'must be a number of milliseconds');
}

@Injectable()
export class GatewayContextService {
  constructor(
    private readonly endpoints: GatewayEndpointsService,
    private readonly tiers: TiersService,
  ) {}

  async createForRequest(request: HttpRequest): Promise<GatewayContext> {
    const { workspace_id, endpoint_slug } = request.params as EndpointParams;
    const { workspaceId, scopes } = currentContext();
    // The path only repeats the caller's workspace. It never chooses one.
    if (workspace_id !== undefined && workspace_id !== workspaceId) {
      throw notFound('workspace', workspace_id, 'project_not_found');
    }
    const endpoint =
      endpoint_slug === undefined
        ? undefined
        : await this.requireActiveEndpoint('slug', endpoint_slug);
    const hints = {
      firstPieceMs: hintIn(request, 'X-SLO-TTFT-Ms'),
      perPieceMs: hintIn(request, 'X-SLO-TPOT-Ms'),
    };
    return {
      endpoint,
      tier: await this.tiers.get(endpoint?.tier ?? DEFAULT_TIER),
      hints,
      scopes,
    };
  }

  /** The context for a background job, with its endpoint and tier as they are now. */
  async createForJob(
    endpointId: number | null,
    scopes: readonly string[] | null,
  ): Promise<GatewayContext> {
    const endpoint =
      endpointId === null ? undefined : await this.requireActiveEndpoint('id', endpointId);
    return {
      endpoint,
      tier: await this.tiers.get(endpoint?.tier ?? DEFAULT_TIER),
      hints: {},
      scopes: scopes ?? undefined,
    };
  }

  private async requireActiveEndpoint(
    field: 'id' | 'slug',
    value: number | string,
  ): Promise<GatewayEndpoint> {
    const endpoint = (await this.endpoints.listCached()).find(
      (candidate) => candidate[field] === value,
    );
    if (!endpoint) throw notFound('endpoint', value, 'endpoint_not_found');
    if (endpoint.isActive) return endpoint;
    throw new ApiError('endpoint_inactive', 'This endpoint is switched off.', {
      retryAfterSeconds: 30,
    });
  }
}
