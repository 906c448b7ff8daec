import { Injectable } from '@nestjs/common';
import { Caches, Database, type Transaction, type WorkspaceCache } from '#platform/database';
import { Outbound } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { OpenAiProvider } from '../openai/openai-provider.js';
import type { ProviderClient } from '../routing/route.js';
import { Provider } from './provider.entity.js';

/** The workspace's own providers, ready to call. Cached, because every call asks. */
@Injectable()
export class ProviderClients {
  private readonly cache: WorkspaceCache<ProviderClient[]>;

  constructor(
    private readonly database: Database,
    private readonly outbound: Outbound,
    private readonly secrets: SecretBox,
    caches: Caches,
  ) {
    this.cache = caches.create('providers');
  }

  /** Oldest first. */
  all(): Promise<ProviderClient[]> {
    return this.cache.get('all', async () => {
      const providers = await this.database.transaction((transaction) =>
        transaction.repository(Provider).find({ order: { id: 'ASC' } }),
      );
      return providers.map((provider) => this.clientOf(provider));
    });
  }

  refreshOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }

  private clientOf(provider: Provider): ProviderClient {
    const { id, workspaceId, baseUrl, apiKey, timeoutSeconds, models, updatedAt } = provider;
    const endpoint = {
      baseUrl,
      apiKey: apiKey === null ? undefined : this.secrets.open(apiKey, workspaceId),
      timeoutSeconds: timeoutSeconds ?? undefined,
    };
    return {
      id,
      revision: `${id}@${updatedAt.getTime()}`,
      models: new Map(models.map((model) => [model.id, model])),
      chat: new OpenAiProvider(endpoint, this.outbound.dispatcher),
    };
  }
}
