import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { addUsage, NO_USAGE, TokenUsage } from '#ai/models';
import type { PlannedStep, RecipeVersion } from '#orchestration/recipes';
import { Database, sql, Statement } from '#platform/database';
import { stringifyJson } from '#platform/json';
import { currentTraceParent } from '#platform/observability';
import { sha256Hex } from '#platform/secrets';
import type { RunState } from '../engine/plan/run-state.js';
import { identityOf, stepPathOf } from '../engine/plan/step-path.js';
import type { ExecutionRow } from '../store/execution.row.js';

export interface NewChildRun {
  readonly index: number;
  readonly input: unknown;
}

/** The step that starts child runs, and its run. */
export interface ParentStep {
  readonly run: Pick<RunState, 'plan'> & { readonly row: ExecutionRow };
  readonly step: PlannedStep;
}

/** How many of a step's child runs are in each state. */
export interface ChildRunSummary {
  readonly created: number;
  /** Not yet allowed to start. */
  readonly held: number;
  readonly active: number;
  readonly waiting: number;
  readonly completed: number;
  /** Or cancelled. */
  readonly failed: number;
  readonly stored_size: number;
}

export type EndedChildRun = Pick<
  ExecutionRow,
  'execution_id' | 'status' | 'error' | 'output_data'
> & { readonly item_index: number };

const IS_HELD = sql`status = 'pending' AND due_at IS NULL`;

function rootIdOf({ root_id, execution_id }: ExecutionRow): string {
  return root_id ?? execution_id;
}

function childrenOf({ run: { row }, step }: ParentStep): Statement {
  return sql`root_id = ${rootIdOf(row)} AND parent_step_path = ${stepPathOf(row, step.id)}`;
}

/** The runs that loops and `recipe` steps start. Its writes commit with their step's suspension. */
@Injectable()
export class ChildRunRepository {
  constructor(private readonly database: Database) {}

  async summarize(parent: ParentStep): Promise<ChildRunSummary> {
    const [summary] = await this.database.query(sql<ChildRunSummary>`
      SELECT coalesce(max(item_index) + 1, 0) AS created, count(*) FILTER (WHERE ${IS_HELD}) AS held,
        count(*) FILTER (WHERE status IN ('pending', 'running') AND NOT (${IS_HELD})) AS active,
        count(*) FILTER (WHERE status = 'waiting') AS waiting,
        count(*) FILTER (WHERE status = 'completed') AS completed,
        count(*) FILTER (WHERE status IN ('failed', 'cancelled')) AS failed,
        coalesce(sum(stored_size), 0) AS stored_size
      FROM executions WHERE ${childrenOf(parent)}`);
    return summary as ChildRunSummary;
  }

  /** The child with the highest index. */
  async findLast(parent: ParentStep): Promise<EndedChildRun | undefined> {
    const [child] = await this.database.query(sql<EndedChildRun>`
      SELECT execution_id, item_index, status, error, output_data FROM executions
      WHERE ${childrenOf(parent)} ORDER BY item_index DESC LIMIT 1`);
    return child;
  }

  async findFirstFailed(parent: ParentStep): Promise<EndedChildRun | undefined> {
    const [child] = await this.database.query(sql<EndedChildRun>`
      SELECT execution_id, item_index, status, error, NULL AS output_data FROM executions
      WHERE ${childrenOf(parent)} AND status IN ('failed', 'cancelled') ORDER BY item_index LIMIT 1`);
    return child;
  }

  /** By index. Returns undefined, and reads none, if their results together are over `maxBytes`. */
  async findResults(parent: ParentStep, maxBytes: number): Promise<EndedChildRun[] | undefined> {
    const [total] = await this.database.query(sql<{ bytes: number | null }>`
      SELECT sum(coalesce(octet_length(output_data::text), 0) + coalesce(octet_length(error::text), 0)) AS bytes
      FROM executions WHERE ${childrenOf(parent)}`);
    if ((total?.bytes ?? 0) > maxBytes) return undefined;
    return this.database.query(sql<EndedChildRun>`
      SELECT execution_id, item_index, status, error, output_data FROM executions
      WHERE ${childrenOf(parent)} ORDER BY item_index`);
  }

  /** What the steps of all of a step's child runs add up to. */
  async sumSteps(
    parent: ParentStep,
  ): Promise<{ usage: TokenUsage; nested_steps: number; failed_parts: number }> {
    const rows = await this.database.query(sql<{
      usage: TokenUsage | null;
      steps: number;
      nested_steps: number;
      failed_parts: number;
    }>`
      SELECT usage::json, count(*) AS steps, sum(nested) AS nested_steps, sum(failed) AS failed_parts FROM (
        SELECT CASE WHEN progress->>'reused' IS NULL THEN progress->>'usage' END AS usage,
          coalesce((progress->>'nested_steps')::integer, 1) AS nested,
          coalesce((progress->>'failed_parts')::integer, 0) AS failed
        FROM executions JOIN execution_steps USING (execution_id, workspace_id) WHERE ${childrenOf(parent)}
      ) AS nested GROUP BY nested.usage`);
    const sums = { usage: NO_USAGE, nested_steps: 0, failed_parts: 0 };
    for (const { usage, steps, nested_steps, failed_parts } of rows) {
      for (let counted = 0; usage && counted < steps; counted++)
        sums.usage = addUsage(sums.usage, usage);
      sums.nested_steps += nested_steps;
      sums.failed_parts += failed_parts;
    }
    return sums;
  }

  async countDescendantsOfRoot(row: ExecutionRow): Promise<number> {
    const root = await this.database.lookup(sql<{ descendants: number }>`
      SELECT descendants FROM executions WHERE execution_id = ${rootIdOf(row)}`);
    return root?.descendants ?? 0;
  }

  /** The child run that had this one's place and input when its root was last tried, if it began. */
  async findPredecessorId(row: ExecutionRow): Promise<string | undefined> {
    const found = await this.database.lookup(sql<{ execution_id: string }>`
      SELECT execution_id FROM executions
      WHERE root_id = ANY(${row.retry_chain}) AND parent_step_path = ${row.parent_step_path}
        AND item_index = ${row.item_index} AND identity = ${row.identity} AND started_at IS NOT NULL
      ORDER BY created_at DESC LIMIT 1`);
    return found?.execution_id;
  }

  /** Inserts held child runs. `recipe` is given for a sub-recipe. Returns their ids too. */
  buildInsertSql(
    { run: { row, plan }, step }: ParentStep,
    children: readonly NewChildRun[],
    recipe?: RecipeVersion,
  ): { ids: string[]; writes: Statement[] } {
    const path = stepPathOf(row, step.id);
    const ids = children.map(() => `exec-${randomBytes(10).toString('hex')}`);
    const inputs = children.map(({ input }) => stringifyJson(input));
    // Another item in the same place must not pass for a repeat of this one.
    const identities = children.map(({ index }, at) =>
      sha256Hex(
        JSON.stringify([identityOf(row), step.id, index, recipe?.recipeId]) + inputs[at],
      ).slice(0, 32),
    );
    const lanes = children.map(({ index }) =>
      step.kind === 'for_each' ? `${path}[${index}]` : row.lane,
    );
    const place = [...(row.place ?? []), plan.steps.indexOf(step)];
    const insert = sql`
      INSERT INTO executions (execution_id, input_data, item_index, identity, lane, place, stored_size,
        recipe_id, recipe_version, status, triggered_by, timeline, trace_parent, retry_chain,
        depth, root_id, parent_id, parent_step_id, parent_step_path, loop_ids)
      SELECT id, input::json, index, identity, lane, ${place}::integer[] || index, length(input),
        ${recipe?.recipeId ?? row.recipe_id}, ${recipe?.version ?? row.recipe_version}, 'pending',
        ${row.triggered_by}, '[]', ${currentTraceParent()}, ${row.retry_chain},
        ${row.depth + 1}, ${rootIdOf(row)}, ${row.execution_id}, ${step.id}, ${path},
        ${recipe ? null : [...(row.loop_ids ?? []), step.id]}
      FROM unnest(${ids}::text[], ${inputs}::text[], ${children.map(({ index }) => index)}::integer[],
        ${identities}::text[], ${lanes}::text[]) AS child (id, input, index, identity, lane)`;
    const count = sql`
      UPDATE executions SET descendants = descendants + ${children.length} WHERE execution_id = ${rootIdOf(row)}`;
    return { ids, writes: [insert, count] };
  }

  /** Lets held children start until `concurrency` have. With `stopsOnFailure`, none starts after a failure. */
  buildReleaseSql(parent: ParentStep, concurrency: number, stopsOnFailure: boolean): Statement {
    return sql`
      SELECT release_child_runs(${parent.run.row.execution_id}, ${parent.step.id},
        ${concurrency} - count(*) FILTER (WHERE completed_at IS NULL AND NOT (${IS_HELD})))
      FROM executions WHERE ${childrenOf(parent)}
      HAVING NOT (${stopsOnFailure} AND count(*) FILTER (WHERE status IN ('failed', 'cancelled')) > 0)`;
  }
}
