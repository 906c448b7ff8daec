import { Injectable } from '@nestjs/common';
import { AgentLookupService } from '#agents/agents';
import { ModelRouter } from '#ai/models';
import { Config } from '#platform/config';
import { notFound } from '#platform/http';
import { resolveModel } from '../chat/completion-dispatcher.service.js';
import type { GatewayContext } from '../gateway-context.js';
import { toUnixSeconds } from '../wire/fields.js';

const MAX_AGENTS = 1000;

interface Model {
  readonly id: string;
  readonly object: 'model';
  readonly created: number;
  readonly owned_by: string;
}

function modelOf(id: string, isOwn: boolean, createdAt = new Date(0)): Model {
  return {
    id,
    object: 'model',
    created: toUnixSeconds(createdAt),
    owned_by: isOwn ? 'workspace' : 'galley',
  };
}

/** Lists the models and agents that a caller can name. */
@Injectable()
export class GatewayModelsService {
  constructor(
    private readonly router: ModelRouter,
    private readonly agentLookup: AgentLookupService,
    private readonly config: Config,
  ) {}

  async list(gateway: GatewayContext): Promise<{ object: 'list'; data: Model[] }> {
    if (gateway.endpoint)
      return {
        object: 'list',
        data: [modelOf(resolveModel(gateway, undefined), true, gateway.endpoint.createdAt)],
      };
    const served = (await this.router.listKnownRoutes()).filter(({ provider }) => provider);
    const others = [
      this.config.retrieval.embedding?.model ?? [],
      ...gateway.tier.providers.map(({ models }) => models),
    ].flat();
    const all = [
      ...others.map((model) => modelOf(model, false)),
      ...served.map(({ model, provider }) => modelOf(model, provider?.id !== null)),
      ...(await this.agentLookup.listActive(MAX_AGENTS)).map(({ name, createdAt }) =>
        modelOf(`agent:${name}`, true, createdAt),
      ),
    ];
    return { object: 'list', data: [...new Map(all.map((model) => [model.id, model])).values()] };
  }

  async get(gateway: GatewayContext, id: string): Promise<Model> {
    const model = (await this.list(gateway)).data.find((candidate) => candidate.id === id);
    if (!model) throw notFound('model', id, 'model_not_found');
    return model;
  }
}
