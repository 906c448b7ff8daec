import { Injectable } from '@nestjs/common';
import {
  Database,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { OutboundHttpClient } from '#platform/outbound';
import { SecretBox } from '#platform/secrets';
import { RemoteProvider } from '../remote-provider.js';
import type { ProviderClient } from '../routing/model-route.js';
import { Provider } from './provider.entity.js';

/** Clients for the workspace's own providers. Cached, because every call needs them. */
@Injectable()
export class ProviderClientService {
  private readonly cache: WorkspaceCache<ProviderClient[]>;

  constructor(
    private readonly database: Database,
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    caches: WorkspaceCacheFactory,
  ) {
    this.cache = caches.create('providers');
  }

  /** Oldest first. */
  listClients(): Promise<ProviderClient[]> {
    return this.cache.getOrLoad('all', async () => {
      const providers = await this.database.transaction((transaction) =>
        transaction.repository(Provider).find({ order: { id: 'ASC' } }),
      );
      return providers.map((provider) => this.createClient(provider));
    });
  }

  clearCacheOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }

  private createClient(provider: Provider): ProviderClient {
    const {
      id,
      workspaceId,
      protocol,
      baseUrl,
      apiKey,
      headers,
      timeoutSeconds,
      models,
      updatedAt,
    } = provider;
    const endpoint = {
      protocol,
      baseUrl,
      headers:
        headers === null
          ? undefined
          : (JSON.parse(this.secrets.decrypt(headers, workspaceId)) as Record<string, string>),
      apiKey: apiKey === null ? undefined : this.secrets.decrypt(apiKey, workspaceId),
      timeoutSeconds: timeoutSeconds ?? undefined,
    };
    return {
      id,
      revision: `${id}@${updatedAt.getTime()}`,
      models: new Map(models.map((model) => [model.id, model])),
      chat: new RemoteProvider(endpoint, this.outbound.dispatcher),
    };
  }
}
