import { Injectable } from '@nestjs/common';
import { Not } from 'typeorm';
import { AgentLookupService } from '#agents/agents';
import {
  Database,
  type Transaction,
  violatedConstraint,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import {
  ApiError,
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  PublicUrlService,
} from '#platform/http';
import { DEFAULT_TIER } from '../tiers/tier.dto.js';
import { TiersService } from '../tiers/tiers.across-workspaces.js';
import {
  CorsPolicy,
  type CreateGatewayEndpointDto,
  type GatewayEndpointView,
  type UpdateGatewayEndpointDto,
} from './endpoint.dto.js';
import { GatewayEndpoint } from './gateway-endpoint.entity.js';

const MAX_ENDPOINTS = 200;

function explainTakenSlug(error: unknown): never {
  if (violatedConstraint(error) !== 'endpoints_slug_unique') throw error;
  throw new ApiError('conflict', 'Another endpoint has this slug. Choose another.', {
    param: 'slug',
  });
}

@Injectable()
export class GatewayEndpointsService {
  private readonly cache: WorkspaceCache<GatewayEndpoint[]>;

  constructor(
    private readonly database: Database,
    private readonly tiers: TiersService,
    private readonly agentLookup: AgentLookupService,
    private readonly address: PublicUrlService,
    caches: WorkspaceCacheFactory,
  ) {
    this.cache = caches.create('endpoints');
  }

  /** Cached, because every call needs it. */
  listCached(): Promise<GatewayEndpoint[]> {
    return this.cache.getOrLoad('all', () =>
      this.database.transaction((transaction) =>
        transaction.repository(GatewayEndpoint).find({ order: { id: 'ASC' } }),
      ),
    );
  }

  list(query: PageQuery): Promise<Page<GatewayEndpointView>> {
    return paginate(query, entityRows(this.database, GatewayEndpoint), (endpoint) =>
      this.toView(endpoint),
    );
  }

  async get(id: number): Promise<GatewayEndpointView> {
    return this.toView(
      await this.database.transaction((transaction) => this.find(id, transaction)),
    );
  }

  create({ slug, ...fields }: CreateGatewayEndpointDto): Promise<GatewayEndpointView> {
    return this.save(fields, async (transaction) => {
      const endpoints = transaction.repository(GatewayEndpoint);
      if ((await endpoints.count()) >= MAX_ENDPOINTS) {
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${MAX_ENDPOINTS} endpoints. Delete one.`,
        );
      }
      if (fields.model === undefined && fields.agent_id === undefined)
        throw invalidRequest('model', 'or agent_id is required');
      return endpoints.create({ slug, tier: DEFAULT_TIER, cors: new CorsPolicy(), isActive: true });
    });
  }

  update(id: number, fields: UpdateGatewayEndpointDto): Promise<GatewayEndpointView> {
    return this.save(fields, (transaction) => this.find(id, transaction));
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const { affected } = await transaction.repository(GatewayEndpoint).delete({ id });
      if (affected === 0) throw notFound('endpoint', id);
      await this.cache.clearOnCommit(transaction);
    });
  }

  private async save(
    fields: UpdateGatewayEndpointDto,
    draftIn: (transaction: Transaction) => Promise<GatewayEndpoint>,
  ): Promise<GatewayEndpointView> {
    const { model, agent_id, tier: tierId, cors, is_active: isActive } = fields;
    const tiers = await this.tiers.listTiers();
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock('endpoints');
      const endpoints = transaction.repository(GatewayEndpoint);
      const draft = await draftIn(transaction);
      const joinsTier = tierId !== undefined || !endpoints.hasId(draft);
      await this.validate(fields, transaction);
      const target = (model ?? agent_id) !== undefined && {
        model: model ?? null,
        agentId: agent_id ?? null,
      };
      Object.assign(draft, target, {
        tier: tierId ?? draft.tier,
        cors: cors ?? draft.cors,
        isActive: isActive ?? draft.isActive,
      });
      const tier = tiers.find(({ id }) => id === draft.tier);
      if (!tier)
        throw invalidRequest('tier', `must be one of: ${tiers.map(({ id }) => id).join(', ')}`);
      const others = await endpoints.countBy({ tier: tier.id, slug: Not(draft.slug) });
      if (joinsTier && others >= (tier.max_endpoints ?? Infinity)) {
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${others} endpoints of the tier ${tier.id}. Choose another tier.`,
        );
      }
      const { id } = await endpoints.save(draft).catch(explainTakenSlug);
      await this.cache.clearOnCommit(transaction);
      return this.toView(await this.find(id, transaction));
    });
  }

  private async validate(
    { model, agent_id, cors }: UpdateGatewayEndpointDto,
    transaction: Transaction,
  ): Promise<void> {
    if (model !== undefined && agent_id !== undefined)
      throw invalidRequest('agent_id', 'cannot be given with model');
    if (
      agent_id !== undefined &&
      (await this.agentLookup.lockByIds([agent_id], transaction)).size === 0
    ) {
      throw invalidRequest('agent_id', 'names no agent. See GET /api/agents');
    }
    if (cors?.allow_credentials && cors.allowed_origins.includes('*')) {
      throw invalidRequest(
        'cors.allow_credentials',
        'cannot go with the origin *. List the origins',
      );
    }
  }

  private async find(id: number, transaction: Transaction): Promise<GatewayEndpoint> {
    const endpoint = await transaction.repository(GatewayEndpoint).findOneBy({ id });
    if (!endpoint) throw notFound('endpoint', id);
    return endpoint;
  }

  private toView(endpoint: GatewayEndpoint): GatewayEndpointView {
    const { id, workspaceId, slug, model, agentId, tier, cors, isActive, createdAt, updatedAt } =
      endpoint;
    const base_url = this.address.toPublicUrl(`/${workspaceId}/${slug}/v1`);
    return {
      id,
      slug,
      model,
      agent_id: agentId,
      tier,
      cors,
      is_active: isActive,
      base_url,
      created_at: createdAt,
      updated_at: updatedAt,
    };
  }
}
