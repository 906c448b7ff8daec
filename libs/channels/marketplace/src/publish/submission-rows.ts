import { sql, type Statement, type Transaction } from '#platform/database';
import { type Page, paginate, sqlRows } from '#platform/http';
import type { ListSubmissionsQuery } from './submission.dto.js';
import type { SubmissionReviewView } from './submission.view.js';

// Either `Database`, for one workspace's submissions, or `AcrossWorkspaces`, for all.
type Reader = Pick<Transaction, 'query'>;

export const SUBMISSION_COLUMNS = sql`
  item_id AS id, type, name, description, category, icon, tags, version, source_id, status,
  status = 'approved' AS is_approved, rejection_reason, created_at, reviewed_at`;

export async function latestSubmissionOf(
  itemId: string,
  reader: Reader,
): Promise<SubmissionReviewView | undefined> {
  const [latest] = await reader.query(sql<SubmissionReviewView>`
    SELECT ${SUBMISSION_COLUMNS}, content FROM marketplace_submissions s
    WHERE item_id = ${itemId} ORDER BY s.id DESC LIMIT 1`);
  return latest;
}

/** Newest first. */
export function pageOfSubmissions<View>(
  columns: Statement<View>,
  query: ListSubmissionsQuery,
  reader: Reader,
): Promise<Page<View>> {
  const found = sql<View>`
    SELECT ${columns} FROM marketplace_submissions s WHERE status = coalesce(${query.status}, status)`;
  return paginate(query, sqlRows(reader, sql`s.id DESC`, found));
}
