import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Database, json, sql, Statement, violatedConstraint } from '#platform/database';
import { notFound } from '#platform/http';
import { currentTraceParent } from '#platform/observability';
import {
  type JobContinuation,
  Lease,
  requireRowChanged,
  type SlotReservation,
} from '#platform/queue';
import type { Labels } from '../engine/plan/labels.js';
import type { StepProgress, TimelineEvent } from '../engine/plan/run-state.js';
import { type ExecutionRow, NOT_NESTED } from './execution.row.js';
import { buildChangeSql, buildStepWrites, type RunChange } from './run-change.js';

export type NewExecution = Pick<
  ExecutionRow,
  | 'recipe_id'
  | 'recipe_version'
  | 'triggered_by'
  | 'retry_of'
  | 'retry_chain'
  | 'input_data'
  | 'request'
  | 'labels'
> & { readonly occasion: string | null };

function buildInsertLabelsSql(executionId: string, labels: Labels | null): Statement[] {
  if (!labels) return [];
  const texts = Object.entries(labels).map(([name, value]) => `${name}:${value}`);
  return [
    sql`INSERT INTO execution_labels (execution_id, label) SELECT ${executionId}, unnest(${texts}::text[])`,
  ];
}

/** Gives a retry the finished calls of these steps, so that it does not make them again. */
export function buildCopyJournalsSql(fromId: string, toId: string, stepIds: string[]): Statement {
  // Attempt 0 keeps their usage out of the retry's, since the first run has paid for them.
  return sql`
    INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
    SELECT ${toId}, step_id, call, 0, usage, result FROM execution_calls
    WHERE execution_id = ${fromId} AND step_id = ANY(${stepIds})`;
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
    kept: Pick<RunChange, 'plan' | 'steps'>,
    reservation: SlotReservation<ExecutionRow> | undefined,
    alongside: (executionId: string) => Statement[],
  ): Promise<ExecutionRow | undefined> {
    const now = new Date();
    const row = {
      id: 0,
      workspace_id: currentWorkspaceId(),
      trace_parent: currentTraceParent(),
      execution_id: `exec-${randomUUID().slice(-12)}`,
      output_data: null,
      error: null,
      quality: null,
      elapsed_ms: 0,
      descendants: 0,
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
      ...NOT_NESTED,
      ...fields,
    };
    const input = json(row.input_data);
    const { writes, size } = buildStepWrites(row.execution_id, kept.plan, kept.steps);
    const insert = sql<{ id: number }>`
      INSERT INTO executions (execution_id, recipe_id, recipe_version, status, triggered_by, occasion,
        retry_of, retry_chain, input_data, request, timeline, stored_size, created_at, updated_at,
        started_at, trace_parent, labels, lease_token, due_at)
      VALUES (${row.execution_id}, ${row.recipe_id}, ${row.recipe_version}, ${row.status},
        ${row.triggered_by}, ${row.occasion}, ${row.retry_of}, ${row.retry_chain}, ${input},
        ${json(row.request ?? undefined)}, ${json(row.timeline)},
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
      return saved && Object.assign(row, saved);
    } catch (error) {
      const constraint = violatedConstraint(error);
      if (constraint === 'executions_occasion_unique') return undefined;
      if (constraint !== 'executions_pkey') throw error;
      // An id has 48 bits, so a workspace with millions of runs does draw one twice.
      return this.insert(fields, kept, reservation, alongside);
    }
  }

  /** A worker's write, fenced by its lease. The last checkpoint also ends the run. */
  checkpoint(lease: Lease, change: RunChange, next: JobContinuation): Promise<void> {
    const { set, rest } = buildChangeSql(change, next !== 'continue');
    return lease.commit(set, next, ...rest);
  }

  /**
   * Ends a run for a person, and takes it from its worker. It fails with `isNoRowChanged` if the run
   * has changed since it was read, which keeps final states final.
   */
  async writeCancellation(change: RunChange): Promise<void> {
    const { execution_id, revision } = change.row;
    const { set, rest } = buildChangeSql(change, true);
    const update = sql`
      UPDATE executions SET ${set}, revision = revision + 1, lease_token = NULL, due_at = NULL
      WHERE execution_id = ${execution_id} AND revision = ${revision}`;
    await this.database.write(requireRowChanged(update), ...rest);
  }

  /**
   * Commits a decision, and signals the step that waits for it. A worker that has the run keeps it,
   * since taking it away would repeat the calls in flight. `progress` is the step's, if it changes.
   */
  async writeDecision(
    executionId: string,
    event: TimelineEvent,
    decision: Statement,
    progress?: StepProgress,
  ): Promise<void> {
    await this.database.write(
      requireRowChanged(sql`
        UPDATE executions SET timeline = timeline || ${json([event])}
        WHERE execution_id = ${executionId} AND completed_at IS NULL`),
      decision,
      sql`UPDATE execution_steps SET progress = coalesce(${json(progress)}, progress)
          WHERE execution_id = ${executionId} AND step_id = ${event.step_id}`,
      sql`SELECT signal_wait(${executionId}, ${event.step_id})`,
    );
  }

  /** Deletes an ended run with all that is in it. Returns its idempotency key, if any. */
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
