import { Injectable } from '@nestjs/common';
import { Agent } from 'undici';
import { RemoteProvider } from '#ai/models';
import {
  AcrossWorkspaces,
  json,
  PubSub,
  sql,
  type Statement,
  violatedConstraint,
} from '#platform/database';
import { ApiError, invalidRequest, notFound } from '#platform/http';
import { SecretBox } from '#platform/secrets';
import {
  type AdminTierView,
  DEFAULT_TIER,
  type PoolProviderDto,
  type PoolProviderView,
  TierSettings,
  type TierView,
} from './tier.dto.js';

const CHANGED = 'tiers';
/** Secrets that belong to no workspace are encrypted for this owner. */
const INSTALLATION = '';

export interface PoolProvider extends PoolProviderView {
  readonly client: RemoteProvider;
}

export interface Tier extends TierView {
  readonly providers: readonly PoolProvider[];
}

interface TierRow {
  readonly id: string;
  readonly terms: Partial<TierSettings>;
  readonly providers: (PoolProviderView & { api_key: string | null })[] | null;
}

export function adminView({ providers, ...tier }: Tier): AdminTierView {
  return {
    ...tier,
    providers: providers.map(({ name, base_url, models, max_concurrent }) => ({
      name,
      base_url,
      models,
      max_concurrent,
    })),
  };
}

/** The installation's tiers. Every process keeps them in memory. */
@Injectable()
export class TiersService {
  private tiers?: Promise<Tier[]>;
  /** The operator names these hosts, so they need no guard. */
  private readonly dispatcher = new Agent();

  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly secrets: SecretBox,
    pubSub: PubSub,
  ) {
    pubSub.subscribe(CHANGED, () => (this.tiers = undefined));
    pubSub.onReconnect(() => (this.tiers = undefined));
  }

  listTiers(): Promise<Tier[]> {
    return (this.tiers ??= this.loadTiers());
  }

  async get(id: string): Promise<Tier> {
    const tier = (await this.listTiers()).find((candidate) => candidate.id === id);
    if (!tier) throw notFound('tier', id);
    return tier;
  }

  async addIfMissing(id: string, terms: Partial<TierSettings>): Promise<void> {
    await this.writeAndClearCache(
      sql`INSERT INTO tiers VALUES (${id}, ${json(terms)}) ON CONFLICT DO NOTHING`,
    );
  }

  async upsert(id: string, changes: Partial<TierSettings>): Promise<AdminTierView> {
    await this.writeAndClearCache(sql`
      INSERT INTO tiers VALUES (${id}, ${json(changes)})
      ON CONFLICT (id) DO UPDATE SET terms = tiers.terms || excluded.terms`);
    return adminView(await this.get(id));
  }

  async delete(id: string): Promise<void> {
    await this.get(id);
    if (id === DEFAULT_TIER)
      throw new ApiError('conflict', '/v1 needs this tier. Change it instead.');
    await this.writeAndClearCache(sql`DELETE FROM tiers WHERE id = ${id}`).catch(
      (error: unknown) => {
        if (violatedConstraint(error) !== 'endpoints_tier_known') throw error;
        throw new ApiError('conflict', 'Endpoints have this tier. Have them changed first.');
      },
    );
  }

  async setProvider(
    id: string,
    name: string,
    { base_url, api_key, models, max_concurrent }: PoolProviderDto,
  ): Promise<AdminTierView> {
    await this.get(id);
    if (!URL.canParse(base_url)) throw invalidRequest('base_url', 'must be a URL');
    const sealed = api_key === undefined ? null : this.secrets.encrypt(api_key, INSTALLATION);
    await this.writeAndClearCache(sql`
      INSERT INTO tier_providers VALUES (${id}, ${name}, ${base_url}, ${sealed}, ${models}, ${max_concurrent})
      ON CONFLICT (tier_id, name) DO UPDATE SET base_url = excluded.base_url, api_key = excluded.api_key,
        models = excluded.models, max_concurrent = excluded.max_concurrent`);
    return adminView(await this.get(id));
  }

  async removeProvider(id: string, name: string): Promise<void> {
    const removed = await this.writeAndClearCache(
      sql`DELETE FROM tier_providers WHERE tier_id = ${id} AND name = ${name} RETURNING 1`,
    );
    if (removed.length === 0) throw notFound('provider', name);
  }

  private async writeAndClearCache(statement: Statement): Promise<unknown[]> {
    const rows = await this.database.write(
      statement,
      sql`SELECT ${PubSub.buildPublishSql(CHANGED, '')}`,
    );
    this.tiers = undefined;
    return rows;
  }

  private async loadTiers(): Promise<Tier[]> {
    try {
      const rows = await this.database.query(sql<TierRow>`
        SELECT id, terms, (SELECT json_agg(p ORDER BY name) FROM tier_providers p WHERE tier_id = id) AS providers
        FROM tiers ORDER BY id`);
      return rows.map(({ id, terms, providers }) => ({
        id,
        ...new TierSettings(),
        ...terms,
        providers: (providers ?? []).map(({ api_key, ...provider }) => {
          const apiKey = api_key === null ? undefined : this.secrets.decrypt(api_key, INSTALLATION);
          return {
            ...provider,
            client: new RemoteProvider({ baseUrl: provider.base_url, apiKey }, this.dispatcher),
          };
        }),
      }));
    } catch (error) {
      this.tiers = undefined;
      throw error;
    }
  }
}
