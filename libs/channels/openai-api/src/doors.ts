import { Injectable } from '@nestjs/common';
import { currentContext } from '#platform/context';
import { ApiError, type HttpRequest, invalidRequest, notFound } from '#platform/http';
import type { Door, EndpointParams } from './door.js';
import { Endpoint } from './endpoints/endpoint.entity.js';
import { Endpoints } from './endpoints/endpoints.js';
import { DEFAULT_TIER } from './tiers/tier.dto.js';
import { Tiers } from './tiers/tiers.across-workspaces.js';

function hintIn(request: HttpRequest, header: string): number | undefined {
  const text = request.headers[header.toLowerCase()];
  if (text === undefined) return undefined;
  if (Number(text) > 0) return Number(text);
  throw invalidRequest(header, 'must be a number of milliseconds');
}

@Injectable()
export class Doors {
  constructor(
    private readonly endpoints: Endpoints,
    private readonly tiers: Tiers,
  ) {}

  async forRequest(request: HttpRequest): Promise<Door> {
    const { workspace_id, endpoint_slug } = request.params as EndpointParams;
    const { workspaceId, scopes } = currentContext();
    // The path only repeats the caller's workspace. It never chooses one.
    if (workspace_id !== undefined && workspace_id !== workspaceId) {
      throw notFound('workspace', workspace_id, 'project_not_found');
    }
    const endpoint =
      endpoint_slug === undefined ? undefined : await this.endpointBy('slug', endpoint_slug);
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

  /** For a job: the door by which it was accepted, as that is now. */
  async reopen(endpointId: number | null, scopes: readonly string[] | null): Promise<Door> {
    const endpoint = endpointId === null ? undefined : await this.endpointBy('id', endpointId);
    return {
      endpoint,
      tier: await this.tiers.get(endpoint?.tier ?? DEFAULT_TIER),
      hints: {},
      scopes: scopes ?? undefined,
    };
  }

  private async endpointBy(field: 'id' | 'slug', value: number | string): Promise<Endpoint> {
    const endpoint = (await this.endpoints.all()).find((candidate) => candidate[field] === value);
    if (!endpoint) throw notFound('endpoint', value, 'endpoint_not_found');
    if (endpoint.isActive) return endpoint;
    throw new ApiError('endpoint_inactive', 'This endpoint is switched off.', {
      retryAfterSeconds: 30,
    });
  }
}
