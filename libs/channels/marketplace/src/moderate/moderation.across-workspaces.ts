import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, sql, type Transaction } from '#platform/database';
import { ApiError, notFound, type Page } from '#platform/http';
import type { MarketplaceItemView } from '../browse/item.view.js';
import { MarketplaceListingsRepository } from '../browse/marketplace-listings.across-workspaces.js';
import { isCopied } from '../item-id.js';
import { MarketplaceItemsRepository } from '../marketplace-items.across-workspaces.js';
import {
  latestSubmissionOf,
  pageOfSubmissions,
  SUBMISSION_COLUMNS,
} from '../publish/submission-rows.js';
import type { ListSubmissionsQuery } from '../publish/submission.dto.js';
import type { SubmissionReviewView, SubmissionView } from '../publish/submission.view.js';
import type {
  ApproveSubmissionDto,
  QueuedSubmissionView,
  RejectSubmissionDto,
} from './moderation.dto.js';

/** What the platform admins do to the marketplace. */
@Injectable()
export class ModerationService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly items: MarketplaceItemsRepository,
    private readonly listings: MarketplaceListingsRepository,
  ) {}

  listSubmissions(query: ListSubmissionsQuery): Promise<Page<QueuedSubmissionView>> {
    const columns = sql<QueuedSubmissionView>`${SUBMISSION_COLUMNS}, workspace_id`;
    return pageOfSubmissions(columns, query, this.database);
  }

  findLatestSubmission(id: string): Promise<SubmissionReviewView | undefined> {
    return latestSubmissionOf(id, this.database);
  }

  async getForReview(id: string): Promise<SubmissionReviewView> {
    const latest = await this.findLatestSubmission(id);
    if (!latest) throw notFound('submission', id);
    return latest;
  }

  approve(id: string, request: ApproveSubmissionDto): Promise<SubmissionView> {
    return this.database.transaction(async (transaction) => {
      const { content, ...approved } = await this.recordDecision(
        id,
        'approved',
        request,
        transaction,
      );
      await this.items.publish({ ...approved, content }, transaction);
      await transaction.query(sql`
        UPDATE marketplace_submissions SET content = NULL
        WHERE item_id = ${id} AND status = 'approved' AND content IS NOT NULL`);
      return approved;
    });
  }

  reject(id: string, request: RejectSubmissionDto): Promise<SubmissionReviewView> {
    return this.database.transaction((transaction) =>
      this.recordDecision(id, 'rejected', request, transaction),
    );
  }

  async setFeatured(id: string, featured: boolean | undefined): Promise<MarketplaceItemView> {
    const item = await this.listings.get(id);
    const is_featured = featured ?? !item.is_featured;
    await this.items.setFeatured(id, is_featured);
    return { ...item, is_featured };
  }

  async remove(id: string): Promise<void> {
    const listed = await this.listings.find(id);
    if (listed && !isCopied(listed.type)) {
      const message = `${id} is listed because the installation has it. Remove it from there.`;
      throw new ApiError('invalid_state', message);
    }
    await this.database.transaction(async (transaction) => {
      const submitted = await transaction.query(sql`
        UPDATE marketplace_submissions SET status = 'removed', content = NULL, reviewed_at = now()
        WHERE item_id = ${id} AND status IN ('pending', 'approved') RETURNING 1`);
      if (!listed && submitted.length === 0) throw notFound('marketplace item', id);
      await this.items.unpublish(id, transaction);
    });
  }

  private async recordDecision(
    id: string,
    status: 'approved' | 'rejected',
    { version, reason }: RejectSubmissionDto,
    transaction: Transaction,
  ): Promise<SubmissionView & { content: object }> {
    const [decided] = await transaction.query(sql<SubmissionView & { content: object }>`
      UPDATE marketplace_submissions
      SET status = ${status}, rejection_reason = ${reason}, reviewed_at = now()
      WHERE item_id = ${id} AND status = 'pending' AND version = coalesce(${version}, version)
      RETURNING ${SUBMISSION_COLUMNS}, content`);
    if (decided) return decided;
    const latest = await latestSubmissionOf(id, transaction);
    if (!latest) throw notFound('submission', id);
    const message = `That version is not waiting for review. The latest, ${latest.version}, is ${latest.status}.`;
    throw new ApiError('invalid_state', message);
  }
}
