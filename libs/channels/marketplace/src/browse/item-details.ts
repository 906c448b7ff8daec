import { Injectable } from '@nestjs/common';
import { currentContext } from '#platform/context';
import { Database, sql } from '#platform/database';
import { notFound } from '#platform/http';
import { isCopied, keyOf } from '../item-id.js';
import { Moderation } from '../moderate/moderation.across-workspaces.js';
import { latestSubmissionOf } from '../publish/submission-rows.js';
import { type Snapshot, snapshotOf } from '../snapshot.js';
import { dependenciesOf, NO_DEPENDENCIES } from './dependencies.js';
import type { Dependencies, ItemDetailView, ItemView } from './item.view.js';
import { Listings } from './listings.across-workspaces.js';

@Injectable()
export class ItemDetails {
  constructor(
    private readonly database: Database,
    private readonly listings: Listings,
    private readonly moderation: Moderation,
  ) {}

  /** An item that is not listed exists only for its submitter and the platform admins. */
  async get(id: string): Promise<ItemDetailView> {
    const listed = await this.listings.find(id);
    const latest = await (currentContext().isPlatformAdmin
      ? this.moderation.latestSubmissionOf(id)
      : latestSubmissionOf(id, this.database));
    const submission = latest ?? null;
    if (listed && !isCopied(listed.type)) {
      return { ...listed, dependencies: await this.needsOf(listed), content: null, submission };
    }
    const content = listed
      ? await this.contentOf(id)
      : latest?.content && snapshotOf(latest.content);
    const item = listed ?? (submission && unlisted(submission));
    if (!item || !content) throw notFound('marketplace item', id);
    return { ...item, dependencies: dependenciesOf(content), content, submission };
  }

  private async contentOf(id: string): Promise<Snapshot | undefined> {
    const [item] = await this.database.query(sql<{ content: object }>`
      SELECT content FROM marketplace_items WHERE id = ${id}`);
    return item && snapshotOf(item.content);
  }

  private async needsOf({ id, type }: ItemView): Promise<Dependencies> {
    if (type !== 'plugin') {
      return {
        ...NO_DEPENDENCIES,
        setup: ['Install it with the agent_id of the agent that is to have it.'],
      };
    }
    const [bundled] = await this.database.query(sql<Pick<Dependencies, 'skills' | 'tools'>>`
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
}: NonNullable<ItemDetailView['submission']>): ItemView {
  const standing = { is_approved: false, is_featured: false, install_count: 0 };
  return { id, type, name, description, category, icon, tags, version, ...standing };
}
