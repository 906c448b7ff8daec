import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { Config } from '#platform/config';
import { WorkspaceTerms } from '#tenancy/workspaces';
import { ModelCatalog } from '../catalog/model-catalog.across-workspaces.js';
import { FREE } from '../catalog/price.js';
import type { ChatProvider, ModelChoice } from '../chat.js';
import { ModelError } from '../model-error.js';
import { OFFLINE, OfflineModel } from '../offline/offline-model.js';
import { OpenAiProvider } from '../openai/openai-provider.js';
import { ProviderClients } from '../providers/provider-clients.js';
import type { ProviderClient, Route } from './route.js';

function builtIn(revision: string, chat: ChatProvider): ProviderClient {
  return { id: null, revision, models: new Map(), chat };
}

/** Decides who serves a model for the current workspace. It reads only caches. */
@Injectable()
export class ModelRouter {
  private readonly offline = builtIn(OFFLINE, new OfflineModel());
  private readonly operators?: ProviderClient;
  private readonly defaultModel: string;

  constructor(
    private readonly clients: ProviderClients,
    private readonly catalog: ModelCatalog,
    private readonly terms: WorkspaceTerms,
    { models }: Config,
  ) {
    this.defaultModel = models.defaultModel ?? OFFLINE;
    this.operators =
      models.provider && builtIn('operator', new OpenAiProvider(models.provider, new Agent()));
  }

  /** The chosen model, then its fallbacks. */
  async routesOf(choice: ModelChoice): Promise<[Route, ...Route[]]> {
    const own = await this.clients.all();
    const named = own.find(({ id }) => id === choice.provider_id);
    if (choice.provider_id !== undefined && !named) {
      const message = `There is no provider ${choice.provider_id}. See GET /api/providers.`;
      throw new ModelError('no_provider', message, { transient: false });
    }
    const listing = (model: string): ProviderClient | undefined =>
      named?.models.has(model) ? named : own.find(({ models }) => models.has(model));

    const first = choice.model ?? named?.models.keys().next().value ?? (await this.usualModel());
    const routes: [Route, ...Route[]] = [await this.route(first, named ?? listing(first))];
    // A provider that lists no models is taken to serve whatever nobody else lists.
    const servesAny = named?.models.size === 0 ? named : undefined;
    for (const model of new Set(choice.fallback_models)) {
      const route = await this.route(model, listing(model) ?? servesAny);
      if (model !== first || route.provider !== routes[0].provider) routes.push(route);
    }
    return routes;
  }

  /** Every model that is listed anywhere: the workspace's own first. */
  async known(): Promise<Route[]> {
    const own = (await this.clients.all()).flatMap((provider) =>
      [...provider.models.keys()].map((model) => ({ model, provider })),
    );
    const others = new Set([await this.usualModel(), this.defaultModel, OFFLINE]);
    for (const model of (await this.catalog.all()).keys()) others.add(model);
    for (const { model } of own) others.delete(model);
    return Promise.all([
      ...own.map(({ model, provider }) => this.route(model, provider)),
      ...[...others].map((model) => this.route(model, undefined)),
    ]);
  }

  /** By each of the workspace's own providers that lists the model, or lists none. */
  async ownRoutesOf(model: string): Promise<Route[]> {
    const serving = (await this.clients.all()).filter(
      ({ models }) => models.has(model) || models.size === 0,
    );
    return Promise.all(serving.map((provider) => this.route(model, provider)));
  }

  private async usualModel(): Promise<string> {
    return (await this.terms.current()).settings.default_model ?? this.defaultModel;
  }

  private async route(model: string, own: ProviderClient | undefined): Promise<Route> {
    if (model === OFFLINE) return { model, provider: this.offline, price: FREE };
    const { input_usd_per_million, output_usd_per_million } = own?.models.get(model) ?? {};
    const price =
      input_usd_per_million === undefined || output_usd_per_million === undefined
        ? await this.catalog.priceOf(model)
        : { input_usd_per_million, output_usd_per_million };
    return { model, provider: own ?? this.operators, price };
  }
}
