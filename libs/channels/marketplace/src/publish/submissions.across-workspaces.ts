import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { AcrossWorkspaces, json, sql, type Transaction } from '#platform/database';
import { ApiError, notFound } from '#platform/http';
import { type ItemSnapshot, labelsOf } from '../item-snapshot.js';
import { MarketplaceItemsRepository } from '../marketplace-items.across-workspaces.js';
import { nextVersion } from './next-version.js';
import { SUBMISSION_COLUMNS } from './submission-rows.js';
import type { SubmitItemDto } from './submission.dto.js';
import type { SubmissionView } from './submission.view.js';

const MAX_PENDING = 20;

type PreviousVersion = Pick<SubmissionView, 'id' | 'category' | 'icon' | 'version'>;

async function requireRoom(workspaceId: string, transaction: Transaction): Promise<void> {
  const pending = await transaction.query(sql`
    SELECT FROM marketplace_submissions WHERE workspace_id = ${workspaceId} AND status = 'pending'`);
  if (pending.length < MAX_PENDING) return;
  const message = `${MAX_PENDING} submissions are waiting already. Submit more once they are reviewed.`;
  throw new ApiError('invalid_state', message);
}

/** Stores the current workspace's submissions, which its own role may only read. */
@Injectable()
export class SubmissionsRepository {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly items: MarketplaceItemsRepository,
  ) {}

  /** The same agent or recipe is always the same item. A version that is still waiting is replaced. */
  add(request: SubmitItemDto, snapshot: ItemSnapshot): Promise<SubmissionView> {
    const workspaceId = currentWorkspaceId();
    const { type, item_id: sourceId } = request;
    const ofSource = sql`workspace_id = ${workspaceId} AND type = ${type} AND source_id = ${sourceId}`;
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock(`submissions of ${workspaceId}`);
      await transaction.query(sql`
        UPDATE marketplace_submissions SET status = 'replaced', content = NULL
        WHERE ${ofSource} AND status = 'pending'`);
      await requireRoom(workspaceId, transaction);
      const [last] = await transaction.query(sql<PreviousVersion>`
        SELECT item_id AS id, category, icon, version FROM marketplace_submissions s
        WHERE ${ofSource} ORDER BY s.id DESC LIMIT 1`);
      // A version number is never reused, even a rejected one, since an approval names the version
      // that was read.
      const version = nextVersion(request.version, last?.version);
      const id = last?.id ?? (await this.items.generateId(type, transaction));
      const { category = last?.category ?? 'General', icon = last?.icon } = request;
      const { name, description, tags } = labelsOf(snapshot);
      const [added] = await transaction.query(sql<SubmissionView>`
        INSERT INTO marketplace_submissions (workspace_id, item_id, type, source_id, name,
          description, category, icon, tags, version, content)
        VALUES (${workspaceId}, ${id}, ${type}, ${sourceId}, ${name}, ${description}, ${category},
          ${icon}, ${tags}, ${version}, ${json(snapshot)})
        RETURNING ${SUBMISSION_COLUMNS}`);
      return added as SubmissionView;
    });
  }

  /** Every version of one of the workspace's own items, listed or not. */
  withdraw(itemId: string): Promise<void> {
    const workspaceId = currentWorkspaceId();
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock(`submissions of ${workspaceId}`);
      const withdrawn = await transaction.query(sql`
        UPDATE marketplace_submissions SET status = 'withdrawn', content = NULL
        WHERE workspace_id = ${workspaceId} AND item_id = ${itemId}
          AND status IN ('pending', 'approved', 'rejected') RETURNING 1`);
      if (withdrawn.length === 0) throw notFound('submission', itemId);
      await this.items.unpublish(itemId, transaction);
    });
  }
}
