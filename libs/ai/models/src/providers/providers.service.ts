import { Injectable } from '@nestjs/common';
import { MODEL_PRESETS } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { Database, sqlStateOf } from '#platform/database';
import {
  ApiError,
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  rethrowAsNameConflict,
} from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { PlanLimitsService } from '#tenancy/workspaces';
import { ProviderClientService } from './provider-client.service.js';
import { checkedHeaders } from './provider-headers.js';
import { ProviderTestService } from './provider-test.service.js';
import {
  type CreateProviderDto,
  MAX_PROVIDER_MODELS,
  type ProviderModel,
  type UpdateProviderDto,
} from './provider.dto.js';
import { Provider } from './provider.entity.js';
import { type ProviderPresetView, providerView, type ProviderView } from './provider.view.js';
import { RemovedModelsService } from './removed-models.service.js';

const STILL_REFERENCED = '23503';

const explainTakenName = rethrowAsNameConflict('providers_name_unique', 'provider');

function explainUse(error: unknown): never {
  if (sqlStateOf(error) !== STILL_REFERENCED) throw error;
  throw new ApiError('conflict', "An agent's model-config names this provider. Change that first.");
}

function checkModels(models: readonly ProviderModel[]): void {
  models.forEach(
    ({ id, input_usd_per_million: input, output_usd_per_million: output, ...other }, index) => {
      if (
        input === undefined &&
        (other.cached_input_usd_per_million ??
          other.cache_write_usd_per_million ??
          other.long_prompt) !== undefined
      ) {
        throw invalidRequest(
          `models[${index}]`,
          'needs input and output prices beside a cache or long-prompt price',
        );
      }
      if (models.findIndex((model) => model.id === id) < index) {
        throw invalidRequest(`models[${index}].id`, 'is listed twice');
      }
      if ((input === undefined) !== (output === undefined)) {
        throw invalidRequest(`models[${index}]`, 'must have both prices, or neither');
      }
    },
  );
}

@Injectable()
export class ProvidersService {
  constructor(
    private readonly database: Database,
    private readonly clients: ProviderClientService,
    private readonly tests: ProviderTestService,
    private readonly removedModels: RemovedModelsService,
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    private readonly plan: PlanLimitsService,
  ) {}

  async create(fields: CreateProviderDto): Promise<ProviderView> {
    const { preset, name = preset } = fields;
    if (name === undefined) throw invalidRequest('name', 'is required');
    const columns = await this.toProviderColumns({ ...fields, name });
    if (!columns.baseUrl) throw invalidRequest('base_url', 'is required');
    // Calls go to a provider by its list, so with none they would go to the operator's.
    if (preset) columns.models ??= await this.discoverModels(preset, columns.baseUrl, fields);
    return this.database.transaction(async (transaction) => {
      const providers = transaction.repository(Provider);
      await this.plan.requireCapacityFor('providers', transaction, () => providers.count());
      await providers.insert(columns).catch(explainTakenName);
      await this.clients.clearCacheOnCommit(transaction);
      return providerView(await providers.findOneByOrFail({ name }));
    });
  }

  list(query: PageQuery): Promise<Page<ProviderView>> {
    return paginate(query, entityRows(this.database, Provider), providerView);
  }

  listPresets(query: PageQuery): Promise<Page<ProviderPresetView>> {
    const presets = [...MODEL_PRESETS].map(([id, { protocol, base_url = null }]) => ({
      id,
      protocol,
      base_url,
    }));
    return paginate(query, presets);
  }

  async get(id: number): Promise<ProviderView> {
    const provider = await this.database.transaction((transaction) =>
      transaction.repository(Provider).findOneBy({ id }),
    );
    if (!provider) throw notFound('provider', id);
    return providerView(provider);
  }

  async update(id: number, fields: UpdateProviderDto): Promise<ProviderView> {
    const columns = await this.toProviderColumns(fields);
    return this.database.transaction(async (transaction) => {
      const providers = transaction.repository(Provider);
      const old = await providers.findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });
      if (!old) throw notFound('provider', id);
      // Otherwise an editor of the provider could read its key, by pointing it at their own server.
      const moves = new URL(columns.baseUrl ?? old.baseUrl).origin !== new URL(old.baseUrl).origin;
      if (moves && old.apiKey !== null && columns.apiKey === undefined) {
        throw invalidRequest('api_key', 'must be given again when base_url moves to another host');
      }
      if (moves && old.headers !== null && columns.headers === undefined) {
        throw invalidRequest('headers', 'must be given again when base_url moves to another host');
      }
      await this.removedModels.recordChange(transaction, old.models, columns.models ?? old.models);
      await providers.update({ id }, { ...columns, updatedAt: new Date() }).catch(explainTakenName);
      await this.clients.clearCacheOnCommit(transaction);
      return providerView(await providers.findOneByOrFail({ id }));
    });
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const providers = transaction.repository(Provider);
      const old = await providers.findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });
      if (!old) throw notFound('provider', id);
      await providers.delete({ id }).catch(explainUse);
      await this.removedModels.recordChange(transaction, old.models, []);
      await this.clients.clearCacheOnCommit(transaction);
    });
  }

  private async discoverModels(
    presetName: string,
    baseUrl: string,
    { protocol, api_key, headers }: CreateProviderDto,
  ): Promise<ProviderModel[]> {
    const preset = MODEL_PRESETS.get(presetName);
    if (preset?.needsModelNames) throw invalidRequest('models', `is required for ${presetName}`);
    const { error, models } = await this.tests.testEndpoint({
      protocol: protocol ?? preset?.protocol,
      baseUrl,
      apiKey: api_key?.trim(),
      headers: checkedHeaders(headers ?? {}),
    });
    if (error) throw new ApiError('invalid_request', `${error} To save it untested, give models.`);
    // Ollama lists `llama3:latest`, and takes `llama3` for it.
    const names = new Set(models.flatMap((name) => [name.replace(/(?<=.):latest$/, ''), name]));
    if (names.size === 0 || names.size > MAX_PROVIDER_MODELS) {
      throw invalidRequest('models', `is required, because the provider lists ${models.length}`);
    }
    return [...names].map((id) => ({ id }));
  }

  private async toProviderColumns(fields: UpdateProviderDto): Promise<Partial<Provider>> {
    const preset = MODEL_PRESETS.get(fields.preset ?? '');
    const {
      name,
      protocol = preset?.protocol,
      base_url = preset?.base_url,
      api_key,
      models,
      timeout_seconds,
    } = fields;
    const headers = fields.headers === undefined ? undefined : checkedHeaders(fields.headers ?? {});
    const headerNames = headers && Object.keys(headers);
    checkModels(models ?? []);
    return {
      name,
      protocol,
      models,
      headerNames,
      headers:
        headerNames &&
        (headerNames.length > 0
          ? this.secrets.encrypt(JSON.stringify(headers), currentWorkspaceId())
          : null),
      baseUrl: base_url && (await this.normalizeBaseUrl(base_url.trim())),
      apiKey: api_key && this.secrets.encrypt(api_key.trim(), currentWorkspaceId()),
      timeoutSeconds: timeout_seconds,
    };
  }

  private async normalizeBaseUrl(url: string): Promise<string> {
    await this.outbound.requireAllowed(url, 'base_url');
    // The URL is shown and exported, so it is no place for a key.
    if ([...new URL(url).searchParams.keys()].some((name) => name !== 'api-version')) {
      throw invalidRequest('base_url', 'may have no query but api-version. A key goes in api_key');
    }
    return url.replace(/(\/chat\/completions)?\/?(?=\?|$)/, '');
  }
}
