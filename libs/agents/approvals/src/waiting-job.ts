import { identifier, sql, Statement } from '#platform/database';
import { requireRowChanged } from '#platform/queue';
import { Approval } from './approval.js';

/** A job that waits for approvals: its table, and the condition that finds its row. */
export interface WaitingJob {
  readonly table: string;
  readonly where: Statement;
}

/**
 * Commits with a decision, before it. It makes the job due, or else locks the row of one that a
 * worker has, so that `buildWakeIfDecidedSql` sees the decision. It fails if the job has ended.
 */
export function buildWakeJobSql({ table, where }: WaitingJob): Statement {
  return requireRowChanged(sql`
    UPDATE ${identifier(table)} SET due_at = CASE WHEN lease_token IS NULL THEN now() ELSE due_at END WHERE ${where}`);
}

/** Commits as a job suspends. It makes the job due if one of its approvals was decided meanwhile. */
export function buildWakeIfDecidedSql(
  { table, where }: WaitingJob,
  pending: readonly Approval[],
): Statement {
  return sql`
    UPDATE ${identifier(table)} SET due_at = now() WHERE ${where} AND EXISTS (
      SELECT FROM approvals WHERE approvals.id = ANY(${pending.map(({ id }) => id)}) AND approvals.status <> 'pending')`;
}
