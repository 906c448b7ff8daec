import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, json, sql, type Transaction } from '#platform/database';
import type { CopiedType } from './item-id.js';
import type { Labels } from './item-snapshot.js';

export interface ItemRelease extends Labels {
  readonly id: string;
  readonly type: CopiedType;
  readonly category: string;
  readonly icon: string | null;
  readonly version: string;
  readonly content: object;
}

/** Writes the marketplace's agents and recipes. Only an approval or a seeder publishes one. */
@Injectable()
export class MarketplaceItemsRepository {
  constructor(private readonly database: AcrossWorkspaces) {}

  async generateId(type: CopiedType, transaction: Transaction): Promise<string> {
    const [next] = await transaction.query(sql<{ number: number }>`
      SELECT nextval('marketplace_item_numbers') AS number`);
    return `${type}-${String(next?.number)}`;
  }

  async publish(release: ItemRelease, transaction: Transaction): Promise<void> {
    const { id, type, name, description, category, icon, tags, version, content } = release;
    await transaction.query(sql`
      INSERT INTO marketplace_items (id, type, name, description, category, icon, tags, version, content)
      VALUES (${id}, ${type}, ${name}, ${description}, ${category}, ${icon}, ${tags}, ${version},
        ${json(content)})
      ON CONFLICT (id) DO UPDATE SET name = excluded.name, description = excluded.description,
        category = excluded.category, icon = excluded.icon, tags = excluded.tags,
        version = excluded.version, content = excluded.content, updated_at = now()`);
  }

  /** Installs are copies, and go on working. */
  async unpublish(id: string, transaction: Transaction): Promise<void> {
    await transaction.query(sql`DELETE FROM marketplace_items WHERE id = ${id}`);
    await this.setFeatured(id, false, transaction);
  }

  async setFeatured(
    id: string,
    featured: boolean,
    writer: Pick<Transaction, 'query'> = this.database,
  ): Promise<void> {
    await writer.query(
      featured
        ? sql`INSERT INTO marketplace_features VALUES (${id}) ON CONFLICT DO NOTHING`
        : sql`DELETE FROM marketplace_features WHERE item_id = ${id}`,
    );
  }
}
