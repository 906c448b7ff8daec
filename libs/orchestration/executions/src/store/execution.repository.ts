import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { FREEZING } from '#agents/agents';
import { currentWorkspaceId } from '#platform/context';
import { Database, json, sql, type Statement, violatedConstraint } from '#platform/database';
import { notFound } from '#platform/http';
import { currentTraceParent } from '#platform/observability';
import {
  isNoRowChanged,
  type JobContinuation,
  type Lease,
  requireRowChanged,
  type SlotReservation,
} from '#platform/queue';
import type { Labels } from '../engine/plan/labels.js';
import type { StepState, TimelineEvent } from '../engine/plan/run-state.js';
import type { ExecutionRow } from './execution.row.js';

export type NewExecution = Pick<
  ExecutionRow,
  'recipe_id' | 'recipe_version' | 'triggered_by' | 'retry_of' | 'input_data' | 'labels'
> & { readonly occasion: string | null };

/** A run's new state, and what has happened since it was last written. */
export interface RunChange {
  readonly row: ExecutionRow;
  readonly events: readonly TimelineEvent[];
  readonly steps: ReadonlyMap<string, StepState>;
  /** Statements that must commit with it, such as usage and outbound events. */
  readonly alongside: readonly Statement[];
  /** The steps that wait for a paused agent, and that agent. */
  readonly frozen?: ReadonlyMap<string, number>;
  /** When the run goes into back-off: the steps that, as far as its worker knows, await approval. */
  readonly unapproved?: readonly string[];
}

function stepWrites(
  executionId: string,
  steps: RunChange['steps'],
): { writes: Statement[]; size: number } {
  let size = 0;
  const writes = [...steps].map(([stepId, state]) => {
    const content = json(state.content);
    size += content?.length ?? 0;
    return sql`
      INSERT INTO execution_steps (execution_id, step_id, progress, content)
      VALUES (${executionId}, ${stepId}, ${json(state.progress)}, ${content})
      ON CONFLICT (execution_id, workspace_id, step_id)
      DO UPDATE SET progress = excluded.progress, content = excluded.content`;
  });
  return { writes, size };
}

function statementsOf({ row, events, steps, alongside }: RunChange): {
  set: Statement;
  rest: Statement[];
} {
  const { writes, size } = stepWrites(row.execution_id, steps);
  const set = sql`
    status = ${row.status}, output_data = ${json(row.output_data ?? undefined)},
    error = ${json(row.error ?? undefined)}, quality = ${json(row.quality ?? undefined)},
    timeline = timeline || ${json(events)}, elapsed_ms = ${row.elapsed_ms},
    stored_size = stored_size + ${size}, updated_at = ${row.updated_at},
    started_at = ${row.started_at}, completed_at = ${row.completed_at}`;
  return { set, rest: [...writes, ...alongside] };
}

/** Guards for suspending a run, against what may have changed since its worker last read it. */
function suspendStatements({ row: { execution_id }, frozen = new Map() }: RunChange): Statement[] {
  const agentIds = [...new Set(frozen.values())];
  return [
    // Fails if a step was approved meanwhile.
    sql`SELECT require_change((count(*) = 0)::integer) FROM execution_steps
        WHERE execution_id = ${execution_id} AND progress->>'status' = 'pending'
          AND step_id <> ALL(${[...frozen.keys()]})`,
    sql`UPDATE executions SET frozen_by = ${agentIds} WHERE execution_id = ${execution_id}`,
    // Queues the run if a pause has ended. With the lock, a pause that is ending now is seen here,
    // or sees this run.
    sql`UPDATE executions SET status = 'pending', due_at = now()
        WHERE execution_id = ${execution_id} AND ${agentIds.length} > (
          SELECT count(*) FROM (
            SELECT FROM agents WHERE id = ANY(${agentIds}) AND status = ANY(${FREEZING}) FOR SHARE
          ) AS still_frozen)`,
  ];
}

/** Ends a back-off early. Its whole length was added to `elapsed_ms` when it began. */
const END_BACK_OFF = sql`
  due_at = least(due_at, now()),
  elapsed_ms = greatest(0, elapsed_ms - greatest(0, extract(epoch FROM due_at - now()) * 1000))`;

function buildInsertLabelsSql(executionId: string, labels: Labels | null): Statement[] {
  if (!labels) return [];
  const texts = Object.entries(labels).map(([name, value]) => `${name}:${value}`);
  return [
    sql`INSERT INTO execution_labels (execution_id, label) SELECT ${executionId}, unnest(${texts}::text[])`,
  ];
}

/** Every change to a run's state. Each is conditional, and takes one round trip. */
@Injectable()
export class ExecutionRepository {
  constructor(private readonly database: Database) {}

  /**
   * Inserts a run, and with a reservation claims it in the same write. Returns undefined, and
   * writes nothing, if the recipe already has a run with that idempotency key.
   */
  async insert(
    fields: NewExecution,
    keptSteps: RunChange['steps'],
    reservation: SlotReservation<ExecutionRow> | undefined,
    alongside: (executionId: string) => Statement[],
  ): Promise<ExecutionRow | undefined> {
    const now = new Date();
    const row = {
      workspace_id: currentWorkspaceId(),
      ...fields,
      trace_parent: currentTraceParent(),
      execution_id: `exec-${randomUUID().slice(-12)}`,
      output_data: null,
      error: null,
      quality: null,
      elapsed_ms: 0,
      created_at: now,
      updated_at: now,
      started_at: reservation ? now : null,
      completed_at: null,
      due_at: now,
      lease_token: reservation?.token ?? null,
      revision: 0,
      interruptions: 0,
      status: reservation ? ('running' as const) : ('pending' as const),
      timeline: reservation ? [{ type: 'execution.started', at: now.getTime() }] : [],
    };
    const input = json(row.input_data);
    const { writes, size } = stepWrites(row.execution_id, keptSteps);
    const insert = sql<{ id: number }>`
      INSERT INTO executions (execution_id, recipe_id, recipe_version, status, triggered_by, occasion,
        retry_of, input_data, timeline, stored_size, created_at, updated_at, started_at,
        trace_parent, labels, lease_token, due_at)
      VALUES (${row.execution_id}, ${row.recipe_id}, ${row.recipe_version}, ${row.status},
        ${row.triggered_by}, ${row.occasion}, ${row.retry_of}, ${input}, ${json(row.timeline)},
        ${size + (input?.length ?? 0)}, ${now}, ${now}, ${row.started_at},
        ${row.trace_parent}, ${json(row.labels ?? undefined)}, ${row.lease_token},
        ${reservation?.leaseEnd ?? sql`now()`})
      RETURNING id`;
    try {
      const [saved] = await this.database.write(
        insert,
        ...writes,
        ...buildInsertLabelsSql(row.execution_id, row.labels),
        ...alongside(row.execution_id),
      );
      return saved && { id: saved.id, ...row };
    } catch (error) {
      const constraint = violatedConstraint(error);
      if (constraint === 'executions_occasion_unique') return undefined;
      if (constraint !== 'executions_pkey') throw error;
      // An id has 48 bits, so a workspace with millions of runs does draw one twice.
      return this.insert(fields, keptSteps, reservation, alongside);
    }
  }

  /** A worker's write, fenced by its lease. The last checkpoint also ends the run. */
  checkpoint(lease: Lease, change: RunChange, next: JobContinuation): Promise<void> {
    const { set, rest } = statementsOf(change);
    if (change.row.status === 'waiting') rest.push(...suspendStatements(change));
    if (change.unapproved?.length) {
      const { execution_id } = change.row;
      rest.push(sql`
        UPDATE executions SET ${END_BACK_OFF} WHERE execution_id = ${execution_id} AND EXISTS (
          SELECT FROM execution_steps WHERE execution_id = ${execution_id}
            AND step_id = ANY(${change.unapproved}) AND progress->>'status' = 'pending')`);
    }
    return lease.commit(set, next, ...rest);
  }

  /**
   * Writes a cancel, an approval or a rejection. Except with `beside`, it takes the run from its
   * worker. Returns false if the run has changed since it was read, which keeps final states final.
   */
  async applyUserChange(change: RunChange, next: 'resume' | 'done' | 'beside'): Promise<boolean> {
    const { execution_id, revision } = change.row;
    const { set, rest } = statementsOf(change);
    const changes =
      next === 'beside'
        ? sql`timeline = timeline || ${json(change.events)}`
        : sql`${set}, revision = revision + 1, lease_token = NULL,
              due_at = ${next === 'resume' ? sql`now()` : null}`;
    const update = sql`
      UPDATE executions SET ${changes} WHERE execution_id = ${execution_id} AND revision = ${revision}`;
    // An approved step need not wait for another step's back-off.
    if (next === 'beside') {
      rest.push(sql`
        UPDATE executions SET ${END_BACK_OFF}
        WHERE execution_id = ${execution_id} AND lease_token IS NULL AND due_at IS NOT NULL`);
    }
    const stillUndecided = [...change.steps.keys()].map(
      (stepId) => sql`
        SELECT require_change(count(*)) FROM execution_steps
        WHERE execution_id = ${execution_id} AND step_id = ${stepId} AND progress->>'status' = 'waiting'`,
    );
    try {
      await this.database.write(requireRowChanged(update), ...stillUndecided, ...rest);
      return true;
    } catch (error) {
      if (isNoRowChanged(error)) return false;
      throw error;
    }
  }

  /** Deletes an ended run with its steps, calls and labels. Returns its idempotency key, if any. */
  async deleteEnded(executionId: string, ...alongside: Statement[]): Promise<string | undefined> {
    return this.database.transaction(async (transaction) => {
      const [row] = await transaction.query(sql<{ occasion: string | null }>`
        DELETE FROM executions WHERE execution_id = ${executionId} AND completed_at IS NOT NULL
        RETURNING occasion`);
      if (!row) throw notFound('execution', executionId);
      for (const statement of alongside) await transaction.query(statement);
      return row.occasion ?? undefined;
    });
  }

  /** From now on every change to the run is announced to all processes. */
  async markWatched(executionId: string): Promise<void> {
    await this.database.write(sql`
      UPDATE executions SET watched = true
      WHERE execution_id = ${executionId} AND NOT watched AND completed_at IS NULL`);
  }
}
