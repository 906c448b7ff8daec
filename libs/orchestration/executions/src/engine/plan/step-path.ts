import type { ExecutionRow } from '../../store/execution.row.js';

type Placed = Pick<ExecutionRow, 'parent_step_path' | 'item_index' | 'loop_ids'>;

/** A child run's place in its root run, such as `enrich[17]`. Null for a root run. */
export function runPathOf({ parent_step_path: path, item_index, loop_ids }: Placed): string | null {
  return loop_ids ? `${path}[${item_index}]` : path;
}

/** Such as `enrich[17].summarise`. */
export function stepPathOf(row: Placed, stepId: string): string {
  return row.parent_step_path === null ? stepId : `${runPathOf(row)}.${stepId}`;
}

/** Names a run in its idempotency keys. Its retries have the same identity. */
export function identityOf({ identity, retry_chain, execution_id }: ExecutionRow): string {
  return identity ?? retry_chain?.[0] ?? execution_id;
}
