import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import { ModelCatalogService } from '../catalog/model-catalog.across-workspaces.js';
import { FREE } from '../catalog/model-price.js';
import type { ChatProvider, ModelChoice } from '../chat.js';
import { ModelError } from '../model-error.js';
import { OFFLINE, OfflineModel } from '../offline/offline-model.js';
import { ProviderClientService } from '../providers/provider-client.service.js';
import { RemovedModelsService } from '../providers/removed-models.service.js';
import { RemoteProvider } from '../remote-provider.js';
import type { ModelRoute, ProviderClient } from './model-route.js';

function builtIn(revision: string, chat: ChatProvider): ProviderClient {
  return { id: null, revision, models: new Map(), chat };
}

function removedError(model: string): ModelError {
  const message = `This workspace's providers no longer list the model ${model}. Choose another model, list it on a provider again, or allow the operator's with POST /api/models/use-operator.`;
  return new ModelError('no_provider', message, { transient: false });
}

/** Decides which provider serves a model for the current workspace. It reads only caches. */
@Injectable()
export class ModelRouter {
  private readonly offline = builtIn(OFFLINE, new OfflineModel());
  private readonly operators?: ProviderClient;
  private readonly defaultModel: string;

  constructor(
    private readonly clients: ProviderClientService,
    private readonly removedModels: RemovedModelsService,
    private readonly catalog: ModelCatalogService,
    private readonly policies: WorkspacePolicyService,
    { models }: Config,
  ) {
    this.defaultModel = models.defaultModel ?? OFFLINE;
    this.operators =
      models.provider && builtIn('operator', new RemoteProvider(models.provider, new Agent()));
  }

  /** The route of the chosen model, then those of its fallbacks. */
  async resolveRoutes(choice: ModelChoice): Promise<[ModelRoute, ...ModelRoute[]]> {
    const own = await this.clients.listClients();
    const named = own.find(({ id }) => id === choice.provider_id);
    if (choice.provider_id !== undefined && !named) {
      const message = `There is no provider ${choice.provider_id}. See GET /api/providers.`;
      throw new ModelError('no_provider', message, { transient: false });
    }
    const listing = (model: string): ProviderClient | undefined =>
      named?.models.has(model) ? named : own.find(({ models }) => models.has(model));

    const first =
      choice.model ?? named?.models.keys().next().value ?? (await this.getDefaultModelName());
    const routes: [ModelRoute, ...ModelRoute[]] = [
      await this.toRoute(first, named ?? listing(first)),
    ];
    // A provider that lists no models is taken to serve whatever nobody else lists.
    const servesAny = named?.models.size === 0 ? named : undefined;
    for (const model of new Set(choice.fallback_models)) {
      const route = await this.toRoute(model, listing(model) ?? servesAny);
      if (model !== first || route.provider !== routes[0].provider) routes.push(route);
    }
    if (routes[0].isRemoved && !routes.some(({ provider }) => provider)) throw removedError(first);
    return routes;
  }

  /** The route of an agent that names no model. */
  async findDefaultRoute(): Promise<ModelRoute> {
    const model = await this.getDefaultModelName();
    const own = await this.clients.listClients();
    return this.toRoute(
      model,
      own.find(({ models }) => models.has(model)),
    );
  }

  /** Every model that is listed anywhere: the workspace's own first. */
  async listKnownRoutes(): Promise<ModelRoute[]> {
    const own = (await this.clients.listClients()).flatMap((provider) =>
      [...provider.models.keys()].map((model) => ({ model, provider })),
    );
    const others = new Set([await this.getDefaultModelName(), this.defaultModel, OFFLINE]);
    for (const model of await this.removedModels.list()) others.add(model);
    for (const { id, is_retired } of (await this.catalog.listModels()).values()) {
      if (!is_retired) others.add(id);
    }
    for (const { model } of own) others.delete(model);
    return Promise.all([
      ...own.map(({ model, provider }) => this.toRoute(model, provider)),
      ...[...others].map((model) => this.toRoute(model, undefined)),
    ]);
  }

  /** One route for each of the workspace's own providers that lists the model, or lists none. */
  async findWorkspaceRoutes(model: string): Promise<ModelRoute[]> {
    const serving = (await this.clients.listClients()).filter(
      ({ models }) => models.has(model) || models.size === 0,
    );
    return Promise.all(serving.map((provider) => this.toRoute(model, provider)));
  }

  private async getDefaultModelName(): Promise<string> {
    return (await this.policies.get()).settings.default_model ?? this.defaultModel;
  }

  private async toRoute(model: string, own: ProviderClient | undefined): Promise<ModelRoute> {
    if (model === OFFLINE) return { model, provider: this.offline, price: FREE };
    if (!own && (await this.removedModels.list()).has(model)) return { model, isRemoved: true };
    const listed = own?.models.get(model) ?? {};
    const { input_usd_per_million, output_usd_per_million } = listed;
    const price =
      input_usd_per_million === undefined || output_usd_per_million === undefined
        ? await this.catalog.findPrice(model)
        : { ...listed, input_usd_per_million, output_usd_per_million };
    return { model, provider: own ?? this.operators, price };
  }
}
