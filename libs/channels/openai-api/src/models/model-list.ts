import { Injectable } from '@nestjs/common';
import { AgentRoster } from '#agents/agents';
import { ModelRouter } from '#ai/models';
import { Config } from '#platform/config';
import { notFound } from '#platform/http';
import { modelBehind } from '../chat/answerers.js';
import type { Door } from '../door.js';
import { secondsOf } from '../wire/fields.js';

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
    created: secondsOf(createdAt),
    owned_by: isOwn ? 'workspace' : 'galley',
  };
}

/** What a door's callers can name as the model. */
@Injectable()
export class ModelList {
  constructor(
    private readonly router: ModelRouter,
    private readonly roster: AgentRoster,
    private readonly config: Config,
  ) {}

  async list(door: Door): Promise<{ object: 'list'; data: Model[] }> {
    if (door.endpoint)
      return {
        object: 'list',
        data: [modelOf(modelBehind(door, undefined), true, door.endpoint.createdAt)],
      };
    const served = (await this.router.known()).filter(({ provider }) => provider);
    const others = [
      this.config.retrieval.embedding?.model ?? [],
      ...door.tier.providers.map(({ models }) => models),
    ].flat();
    const all = [
      ...others.map((model) => modelOf(model, false)),
      ...served.map(({ model, provider }) => modelOf(model, provider?.id !== null)),
      ...(await this.roster.active(MAX_AGENTS)).map(({ name, createdAt }) =>
        modelOf(`agent:${name}`, true, createdAt),
      ),
    ];
    return { object: 'list', data: [...new Map(all.map((model) => [model.id, model])).values()] };
  }

  async get(door: Door, id: string): Promise<Model> {
    const model = (await this.list(door)).data.find((candidate) => candidate.id === id);
    if (!model) throw notFound('model', id, 'model_not_found');
    return model;
  }
}
