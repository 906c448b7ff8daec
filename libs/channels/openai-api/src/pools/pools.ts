import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { ModelError, ModelRouter, OFFLINE, type Pool, type Route } from '#ai/models';
import { currentWorkspaceId } from '#platform/context';
import type { Tier } from '../tiers/tiers.across-workspaces.js';
import { type Claim, ProviderLoad } from './provider-load.js';
import { type Hints, ranked } from './strategies.js';

/** A workspace's own provider has no limit of Galley's. This only scales its load. */
const OWN_SEATS = 1000;

interface Member {
  /** The same for one server in several tiers, whose calls then compete. */
  readonly key: string;
  readonly seats: number;
  readonly route: Route;
}

/** Spreads a tier's calls over its providers. */
@Injectable()
export class Pools {
  private readonly loads = new LRUCache<string, ProviderLoad>({ max: 10_000 });
  private readonly turns = new LRUCache<string, number>({ max: 10_000 });

  constructor(private readonly router: ModelRouter) {}

  /** Undefined for a tier with no pool, whose calls go where an agent's would. */
  of(tier: Tier, claim: Claim, hints: Hints): Pool | undefined {
    if (tier.providers.length === 0 && !tier.own_providers) return undefined;
    return {
      routesFor: async (usual) => {
        const routes: Route[] = [];
        for (const route of usual) {
          const members = await this.membersFor(tier, route);
          routes.push(...(members ? this.inOrder(members, tier, claim, hints) : [route]));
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

  /** Undefined where the pool has no say: the offline model, and one that the workspace serves itself. */
  private async membersFor(
    tier: Tier,
    { model, provider, price }: Route,
  ): Promise<Member[] | undefined> {
    if (model === OFFLINE) return undefined;
    if (tier.own_providers) {
      const own = await this.router.ownRoutesOf(model);
      return own.map((route) => ({
        key: `${currentWorkspaceId()} ${route.provider?.revision ?? ''}`,
        seats: OWN_SEATS,
        route,
      }));
    }
    if (provider && provider.id !== null) return undefined;
    const flat = tier.usd_per_million_tokens;
    return tier.providers
      .filter(({ models }) => models.length === 0 || models.includes(model))
      .map(({ base_url, max_concurrent, client }) => ({
        key: base_url,
        seats: max_concurrent,
        route: {
          model,
          provider: { id: null, revision: base_url, models: new Map(), chat: client },
          price:
            flat === null ? price : { input_usd_per_million: flat, output_usd_per_million: flat },
        },
      }));
  }

  private inOrder(members: readonly Member[], tier: Tier, claim: Claim, hints: Hints): Route[] {
    const pool = members.map(({ key }) => key).join();
    const turn = this.turns.get(pool) ?? 0;
    this.turns.set(pool, turn + 1);
    const candidates = members.map(({ key, seats, route }) => {
      const load = this.loads.get(key) ?? new ProviderLoad();
      this.loads.set(key, load);
      return {
        ...load.standing(route.model, seats),
        route: { ...route, seat: load.seatFor(route.model, seats, claim) },
      };
    });
    return ranked(candidates, tier.strategy, hints, turn).map(({ route }) => route);
  }
}
