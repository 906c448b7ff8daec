import { Injectable } from '@nestjs/common';
import { ToolCatalogService } from '#agents/tools';
import { AcrossWorkspaces, containsPattern, json, sql, type Statement } from '#platform/database';
import { notFound, type Page, type PageQuery, paginate, sqlRows } from '#platform/http';
import { ITEM_TYPES } from '../item-id.js';
import type { ListMarketplaceItemsQuery } from './item.dto.js';
import type { MarketplaceItemView, MarketplaceStatsView } from './item.view.js';

type Filters = Omit<ListMarketplaceItemsQuery, keyof PageQuery>;

/** Everything on offer, as one list. It reads no workspace's rows. */
@Injectable()
export class MarketplaceListingsRepository {
  private readonly all: Statement;

  constructor(
    private readonly database: AcrossWorkspaces,
    toolCatalog: ToolCatalogService,
  ) {
    const tools = toolCatalog.builtIn.map(({ name, description }) => ({ name, description }));
    this.all = sql`(
      SELECT *, true AS is_approved,
        id IN (SELECT item_id FROM marketplace_features) AS is_featured,
        coalesce((SELECT installs FROM marketplace_install_counts WHERE item_id = offer.id), 0)
          AS install_count
      FROM (
        SELECT id, type, name, description, category, icon, tags, version FROM marketplace_items
        UNION ALL SELECT 'plugin-' || id, 'plugin', name, description, 'Plugins', NULL, '{}', NULL
          FROM plugins
        UNION ALL SELECT 'skill-' || id, 'skill', id, description, 'Skills', NULL, '{}', NULL
          FROM skills
        UNION ALL SELECT 'tool-' || name, 'tool', name, description, 'Tools', NULL, '{}', NULL
          FROM json_to_recordset(${json(tools)}) AS (name text, description text)
        UNION ALL SELECT 'llm-' || id, 'llm', id,
            format('$%s for a million tokens read, and $%s for a million written.',
              input_usd_per_million, output_usd_per_million), 'Models', NULL, '{}', NULL
          FROM model_catalog WHERE NOT is_retired AND id NOT ILIKE '%embed%' AND id NOT ILIKE '%rerank%'
      ) AS offer) AS listing`;
  }

  list(page: PageQuery, filters: Filters): Promise<Page<MarketplaceItemView>> {
    const { category, tag, search = '', featured = false } = filters;
    const type = filters.type === 'model' ? 'llm' : filters.type;
    const found = sql<MarketplaceItemView>`SELECT * FROM ${this.all}
      WHERE type = coalesce(${type}, type) AND lower(category) = lower(coalesce(${category}, category))
        AND tags @> ${tag === undefined ? [] : [tag]} AND (is_featured OR NOT ${featured})
        AND concat_ws(' ', name, description, array_to_string(tags, ' ')) ILIKE ${containsPattern(search)}`;
    const order = sql`is_featured DESC, install_count DESC,
      array_position(${ITEM_TYPES}::text[], type), lower(name), id`;
    return paginate(page, sqlRows(this.database, order, found));
  }

  async find(id: string): Promise<MarketplaceItemView | undefined> {
    const [item] = await this.database.query(
      sql<MarketplaceItemView>`SELECT * FROM ${this.all} WHERE id = ${id}`,
    );
    return item;
  }

  async get(id: string): Promise<MarketplaceItemView> {
    const item = await this.find(id);
    if (!item) throw notFound('marketplace item', id);
    return item;
  }

  async getStats(): Promise<MarketplaceStatsView> {
    const groups = await this.database.query(
      sql<{ type: string; category: string; items: number; featured: number; installs: number }>`
        SELECT type, category, count(*) AS items, count(*) FILTER (WHERE is_featured) AS featured,
          sum(install_count) AS installs
        FROM ${this.all} GROUP BY type, category ORDER BY category`,
    );
    const sumOf = (field: 'items' | 'featured' | 'installs'): number =>
      groups.reduce((sum, group) => sum + group[field], 0);
    const itemsBy = (field: 'type' | 'category'): Record<string, number> => {
      const counts = new Map<string, number>();
      for (const group of groups)
        counts.set(group[field], (counts.get(group[field]) ?? 0) + group.items);
      return Object.fromEntries(counts);
    };
    const by_category = itemsBy('category');
    return {
      total_items: sumOf('items'),
      featured_count: sumOf('featured'),
      total_installs: sumOf('installs'),
      category_count: Object.keys(by_category).length,
      by_type: itemsBy('type'),
      by_category,
    };
  }
}
