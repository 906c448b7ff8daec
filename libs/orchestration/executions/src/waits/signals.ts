import { FREEZING } from '#agents/agents';
import { sql, Statement } from '#platform/database';
import type { StepKey } from '../store/execution-query.repository.js';

export function agentWaitKey(agentId: number): string {
  return `agent ${agentId}`;
}

/** Signals every step that waits under one of the keys. Its rows are those steps. */
export function buildSignalByKeySql(keys: readonly string[]): Statement {
  // In one order, so that two of these cannot deadlock.
  return sql`
    SELECT signal_wait(execution_id, step_id) FROM (
      SELECT execution_id, step_id FROM execution_waits WHERE key = ANY(${keys}) ORDER BY execution_id
    ) AS waiting`;
}

/**
 * For a step that is about to wait for a paused agent. With the lock, a pause that is ending now is
 * seen here, or sees the wait.
 */
export function buildSignalUnlessFrozenSql(
  { execution_id, step_id }: StepKey,
  agentId: number,
): Statement {
  return sql`
    SELECT signal_wait(${execution_id}, ${step_id}) WHERE NOT EXISTS (
      SELECT FROM agents WHERE id = ${agentId} AND status = ANY(${FREEZING}) FOR SHARE)`;
}
