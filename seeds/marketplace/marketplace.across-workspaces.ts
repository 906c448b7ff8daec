import { Injectable } from '@nestjs/common';
import gt from 'semver/functions/gt.js';
import { labelsOf, MarketplaceItemsRepository, parseSnapshot } from '#channels/marketplace';
import { AcrossWorkspaces, sql, type Transaction } from '#platform/database';
import { SeedHistoryRepository } from '../seed-history.across-workspaces.js';
import { ACTING_RECIPES } from './acting-recipes.js';
import { AGENTS } from './agents.js';
import type { BuiltInItem } from './built-in-item.js';
import { RECIPES } from './recipes.js';

const SEED = 'marketplace';

type Offered = Record<string, { id: string; version: string }>;

/** Offers each version once. What the operator has deleted or unfeatured stays that way. */
@Injectable()
export class MarketplaceSeeder {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly ledger: SeedHistoryRepository,
    private readonly items: MarketplaceItemsRepository,
  ) {}

  async seed(): Promise<void> {
    const offered = (await this.ledger.read<Offered>(SEED)) ?? {};
    const fresh = [...RECIPES, ...ACTING_RECIPES, ...AGENTS].filter(({ key, version }) =>
      gt(version, offered[key]?.version ?? '0.0.0'),
    );
    if (fresh.length === 0) return;
    await this.database.transaction(async (transaction) => {
      for (const item of fresh) {
        const id = await this.publishBuiltInItem(item, offered[item.key]?.id, transaction);
        offered[item.key] = { id, version: item.version };
      }
      await this.ledger.write(SEED, offered, transaction);
    });
  }

  private async publishBuiltInItem(
    item: BuiltInItem,
    known: string | undefined,
    transaction: Transaction,
  ): Promise<string> {
    if (known !== undefined) {
      const listed = await transaction.query(
        sql`SELECT FROM marketplace_items WHERE id = ${known} FOR UPDATE`,
      );
      if (listed.length === 0) return known;
    }
    const content = parseSnapshot(item.content);
    const type = content.recipe ? 'recipe' : 'agent';
    const id = known ?? (await this.items.generateId(type, transaction));
    await this.items.publish({ ...item, ...labelsOf(content), id, type, content }, transaction);
    if (known === undefined && item.featured) await this.items.setFeatured(id, true, transaction);
    return id;
  }
}
