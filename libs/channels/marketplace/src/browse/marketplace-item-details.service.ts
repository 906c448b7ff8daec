import { Injectable } from '@nestjs/common';
import { currentContext } from '#platform/context';
import { Database, sql } from '#platform/database';
import { notFound } from '#platform/http';
import { isCopied, keyOf } from '../item-id.js';
import { type ItemSnapshot, parseSnapshot } from '../item-snapshot.js';
import { ModerationService } from '../moderate/moderation.across-workspaces.js';
import { latestSubmissionOf } from '../publish/submission-rows.js';
import { dependenciesOf, NO_DEPENDENCIES } from './dependencies.js';
import type {
  MarketplaceItemDependencies,
  MarketplaceItemDetailView,
  MarketplaceItemView,
} from './item.view.js';
import { MarketplaceListingsRepository } from './marketplace-listings.across-workspaces.js';

@Injectable()
export class MarketplaceItemDetailsService {
  constructor(
    private readonly database: Database,
    private readonly listings: MarketplaceListingsRepository,
    private readonly moderation: ModerationService,
  ) {}

  /** An item that is not listed exists only for its submitter and the platform admins. */
  async get(id: string): Promise<MarketplaceItemDetailView> {
    const listed = await this.listings.find(id);
    const latest = await (currentContext().isPlatformAdmin
      ? this.moderation.findLatestSubmission(id)
      : latestSubmissionOf(id, this.database));
    const submission = latest ?? null;
    if (listed && !isCopied(listed.type)) {
      return {
        ...listed,
        dependencies: await this.listCatalogDependencies(listed),
        content: null,
        submission,
      };
    }
    const content = listed
      ? await this.loadSnapshot(id)
      : latest?.content && parseSnapshot(latest.content);
    const item = listed ?? (submission && unlisted(submission));
    if (!item || !content) throw notFound('marketplace item', id);
    return { ...item, dependencies: dependenciesOf(content), content, submission };
  }

  private async loadSnapshot(id: string): Promise<ItemSnapshot | undefined> {
    const [item] = await this.database.query(sql<{ content: object }>`
      SELECT content FROM marketplace_items WHERE id = ${id}`);
    return item && parseSnapshot(item.content);
  }

  private async listCatalogDependencies({
    id,
    type,
  }: MarketplaceItemView): Promise<MarketplaceItemDependencies> {
    if (type !== 'plugin') {
      return {
        ...NO_DEPENDENCIES,
        setup: ['Install it with the agent_id of the agent that is to have it.'],
      };
    }
    const [bundled] = await this.database.query(sql<
      Pick<MarketplaceItemDependencies, 'skills' | 'tools'>
    >`
      SELECT skills, tools FROM plugins WHERE id = ${keyOf(id)}`);
    return { ...NO_DEPENDENCIES, ...bundled, setup: ['Installing it needs the role admin.'] };
  }
}

function unlisted({
  id,
  type,
  name,
  description,
  category,
  icon,
  tags,
  version,
}: NonNullable<MarketplaceItemDetailView['submission']>): MarketplaceItemView {
  const standing = { is_approved: false, is_featured: false, install_count: 0 };
  return { id, type, name, description, category, icon, tags, version, ...standing };
}
