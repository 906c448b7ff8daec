import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { ModelError, type ModelRoute, ModelRouter, OFFLINE, type ProviderPool } from '#ai/models';
import { currentWorkspaceId } from '#platform/context';
import type { Tier } from '../tiers/tiers.across-workspaces.js';
import { type CallPriority, ProviderLoad } from './provider-load.js';
import { type LatencyHints, rankProviders } from './strategies.js';

/** Galley sets no limit on a workspace's own provider. This number only scales its load. */
const OWN_PROVIDER_CONCURRENCY = 1000;

interface PoolMember {
  /** The same for one server in several tiers, whose calls then compete. */
  readonly key: string;
  readonly maxConcurrent: number;
  readonly route: ModelRoute;
}

/** Spreads a tier's calls over its providers. */
@Injectable()
export class ProviderPoolService {
  private readonly loads = new LRUCache<string, ProviderLoad>({ max: 10_000 });
  private readonly turns = new LRUCache<string, number>({ max: 10_000 });

  constructor(private readonly router: ModelRouter) {}

  /** Returns undefined for a tier with no pool, whose calls are routed as usual. */
  getPool(tier: Tier, callPriority: CallPriority, hints: LatencyHints): ProviderPool | undefined {
    if (tier.providers.length === 0 && !tier.own_providers) return undefined;
    return {
      routesFor: async (usual) => {
        const routes: ModelRoute[] = [];
        for (const route of usual) {
          const members = await this.findMembers(tier, route);
          routes.push(
            ...(members ? this.rankMembers(members, tier, callPriority, hints) : [route]),
          );
        }
        if (routes.length > 0) return routes;
        const advice = tier.own_providers
          ? 'Add one at /api/providers'
          : 'Choose another model or tier';
        const message = `No provider of the tier ${tier.id} serves the model ${usual[0]?.model ?? ''}. ${advice}.`;
        throw new ModelError('no_provider', message, { transient: false });
      },
    };
  }

  /**
   * Returns undefined where the pool does not apply: the offline model, and the workspace's own
   * models.
   */
  private async findMembers(
    tier: Tier,
    { model, provider, price, isRemoved }: ModelRoute,
  ): Promise<PoolMember[] | undefined> {
    if (model === OFFLINE) return undefined;
    if (tier.own_providers) {
      const own = await this.router.findWorkspaceRoutes(model);
      return own.map((route) => ({
        key: `${currentWorkspaceId()} ${route.provider?.revision ?? ''}`,
        maxConcurrent: OWN_PROVIDER_CONCURRENCY,
        route,
      }));
    }
    if (isRemoved || (provider && provider.id !== null)) return undefined;
    const flat = tier.usd_per_million_tokens;
    return tier.providers
      .filter(({ models }) => models.length === 0 || models.includes(model))
      .map(({ base_url, max_concurrent, client }) => ({
        key: base_url,
        maxConcurrent: max_concurrent,
        route: {
          model,
          provider: { id: null, revision: base_url, models: new Map(), chat: client },
          price:
            flat === null ? price : { input_usd_per_million: flat, output_usd_per_million: flat },
        },
      }));
  }

  private rankMembers(
    members: readonly PoolMember[],
    tier: Tier,
    callPriority: CallPriority,
    hints: LatencyHints,
  ): ModelRoute[] {
    const pool = members.map(({ key }) => key).join();
    const turn = this.turns.get(pool) ?? 0;
    this.turns.set(pool, turn + 1);
    const candidates = members.map(({ key, maxConcurrent, route }) => {
      const load = this.loads.get(key) ?? new ProviderLoad();
      this.loads.set(key, load);
      return {
        ...load.getCurrentLoad(route.model, maxConcurrent),
        route: {
          ...route,
          withPoolSlot: load.createSlotWrapper(route.model, maxConcurrent, callPriority),
        },
      };
    });
    return rankProviders(candidates, tier.strategy, hints, turn).map(({ route }) => route);
  }
}
