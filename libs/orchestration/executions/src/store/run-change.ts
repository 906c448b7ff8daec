import type { StepList } from '#orchestration/recipes';
import { json, sql, Statement } from '#platform/database';
import {
  hasEnded,
  type StepState,
  type TimelineEvent,
  type Wait,
} from '../engine/plan/run-state.js';
import type { ExecutionRow } from './execution.row.js';

/** A longer timeline is moved into rows, so that no write rewrites more of it than this. */
const MAX_EVENTS_IN_ROW = 32;

/** A run's new state, and what has happened since it was last written. */
export interface RunChange {
  readonly row: ExecutionRow;
  readonly plan: StepList;
  readonly events: readonly TimelineEvent[];
  readonly steps: ReadonlyMap<string, StepState>;
  /** The steps that no longer wait. */
  readonly closedWaits: readonly string[];
  /** All that the run's steps still wait for. */
  readonly waits: readonly Wait[];
  /** Statements that must commit with it, such as usage and outbound events. */
  readonly alongside: readonly Statement[];
}

export function buildStepWrites(
  executionId: string,
  plan: StepList,
  steps: RunChange['steps'],
): { writes: Statement[]; size: number } {
  let size = 0;
  const writes: Statement[] = [];
  for (const [stepId, { progress, content, wait }] of steps) {
    const text = json(content);
    size += text?.length ?? 0;
    writes.push(sql`
      INSERT INTO execution_steps (execution_id, step_id, position, progress, content)
      VALUES (${executionId}, ${stepId}, ${plan.steps.findIndex(({ id }) => id === stepId)}, ${json(progress)}, ${text})
      ON CONFLICT (execution_id, workspace_id, step_id)
      DO UPDATE SET progress = excluded.progress, content = excluded.content`);
    if (!wait) continue;
    // It leaves `signals` alone, so that one that came while the step ran is not lost.
    writes.push(sql`
      INSERT INTO execution_waits (execution_id, step_id, type, key, until, seen)
      VALUES (${executionId}, ${stepId}, ${wait.type}, ${wait.key}, ${wait.until && new Date(wait.until)}, ${wait.seen})
      ON CONFLICT (execution_id, workspace_id, step_id)
      DO UPDATE SET type = excluded.type, key = excluded.key, until = excluded.until, seen = excluded.seen`);
  }
  return { writes, size };
}

/** Tells a child run's parent that the child has ended, has begun to wait, or goes on again. */
function buildParentWrites({ row, plan, events }: RunChange): Statement[] {
  const { execution_id, parent_id, parent_step_id: step_id, item_index: index, status } = row;
  if (parent_id === null) return [];
  if (status === 'waiting') return [sql`SELECT suspend_child_run(${parent_id}, ${step_id})`];
  if (!hasEnded(status)) {
    return events[0]?.type === 'execution.resumed'
      ? [sql`SELECT resume_ancestors(${execution_id})`]
      : [];
  }
  const type = status === 'completed' ? 'item.completed' : 'item.failed';
  const told = plan.loop
    ? [{ type, at: Date.now(), step_id, index, child_execution_id: execution_id }]
    : [];
  const stopsOthers = status !== 'completed' && plan.stopsOnFailure === true;
  return [sql`SELECT end_child_run(${parent_id}, ${step_id}, ${json(told)}, ${stopsOthers})`];
}

/** `set` is for the run's own row, and `rest` commits with it. */
export function buildChangeSql(
  change: RunChange,
  isReleased: boolean,
): { set: Statement; rest: Statement[] } {
  const { row, plan, events, steps, closedWaits, waits, alongside } = change;
  const { execution_id: id, status, timeline } = row;
  const { writes: rest, size } = buildStepWrites(id, plan, steps);
  const set = sql`
    status = ${status}, output_data = ${json(row.output_data ?? undefined)},
    error = ${json(row.error ?? undefined)}, quality = ${json(row.quality ?? undefined)},
    timeline = timeline || ${json(events)}, elapsed_ms = ${row.elapsed_ms},
    stored_size = stored_size + ${size}, updated_at = ${row.updated_at},
    started_at = ${row.started_at}, completed_at = ${row.completed_at}`;
  rest.push(...alongside);
  for (const stepId of closedWaits) rest.push(sql`SELECT close_waits(${id}, ${stepId})`);
  if (waits.length > 0 && isReleased) {
    rest.push(
      hasEnded(status)
        ? sql`SELECT close_waits(${id}, NULL)`
        : sql`SELECT wake_if_signalled(${id})`,
    );
  }
  if (timeline.length > MAX_EVENTS_IN_ROW) rest.push(sql`SELECT archive_events(${id})`);
  rest.push(...buildParentWrites(change));
  return { set, rest };
}
