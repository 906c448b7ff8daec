import {
  applyDecorators,
  Controller,
  createParamDecorator,
  Injectable,
  type PipeTransform,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { currentContext } from '#platform/context';
import { ApiError, invalidRequest, notFound } from '#platform/http';
import type { Endpoint } from './endpoints/endpoint.entity.js';
import { Endpoints } from './endpoints/endpoints.js';
import type { Hints } from './pools/strategies.js';
import { DEFAULT_TIER } from './tiers/tier.dto.js';
import { type Tier, Tiers } from './tiers/tiers.across-workspaces.js';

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
  readonly reply: FastifyReply;
}

function hintIn({ request }: FastifyReply, header: string): number | undefined {
  const text = request.headers[header.toLowerCase()];
  if (text === undefined) return undefined;
  if (Number(text) > 0) return Number(text);
  throw invalidRequest(header, 'must be a number of milliseconds');
}

@Injectable()
export class Doors implements PipeTransform<Pick<OpenDoor, 'reply'>, Promise<OpenDoor>> {
  constructor(
    private readonly endpoints: Endpoints,
    private readonly tiers: Tiers,
  ) {}

  async transform({ reply }: Pick<OpenDoor, 'reply'>): Promise<OpenDoor> {
    const { workspace_id, endpoint_slug } = reply.request.params as EndpointParams;
    const { workspaceId, scopes } = currentContext();
    // The path only repeats the caller's workspace. It never chooses one.
    if (workspace_id !== undefined && workspace_id !== workspaceId) {
      throw notFound('workspace', workspace_id, 'project_not_found');
    }
    const endpoint =
      endpoint_slug === undefined ? undefined : await this.endpointBy('slug', endpoint_slug);
    const hints = {
      firstPieceMs: hintIn(reply, 'X-SLO-TTFT-Ms'),
      perPieceMs: hintIn(reply, 'X-SLO-TPOT-Ms'),
    };
    return {
      endpoint,
      tier: await this.tiers.get(endpoint?.tier ?? DEFAULT_TIER),
      hints,
      scopes,
      reply,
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

/** Wrapped, because Nest runs no pipe on the reply itself. */
const Reply = createParamDecorator((_data, execution) => ({
  reply: execution.switchToHttp().getResponse<FastifyReply>(),
}));

export function Through(): ParameterDecorator {
  return Reply(Doors);
}

/** A controller that is served under `/v1`, and under every endpoint. */
export function GatewayController(path: string): ClassDecorator {
  return applyDecorators(
    ApiTags('OpenAI-compatible'),
    Controller([`v1/${path}`, `${ENDPOINT_PATH}/${path}`]),
  );
}
