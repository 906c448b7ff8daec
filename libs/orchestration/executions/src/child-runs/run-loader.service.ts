import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { valueAsText } from '#platform/templates';
import { inheritanceOf } from '../engine/plan/inheritance.js';
import type { RunState } from '../engine/plan/run-state.js';
import { TrackedRun } from '../engine/tracked-run.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import { buildCopyJournalsSql } from '../store/execution.repository.js';
import type { Execution } from '../store/execution.row.js';
import { ChildRunRepository } from './child-run.repository.js';

const MAX_CACHED_CHARACTERS = 100_000_000;
const CACHE_MILLISECONDS = 30_000;

function sizeOf({ row, steps }: RunState): number {
  let size = 1000 + valueAsText(row.input_data).length;
  for (const { content } of steps.values())
    size += (content.output?.length ?? 0) + (content.prompt?.length ?? 0);
  return size;
}

/** Loads a run with all that its steps can read: for an item or a round, that includes the runs around it. */
@Injectable()
export class RunLoader {
  /**
   * What a loop reads from outside has ended before the loop starts, so all its items can share one
   * copy. Reading it for each of them would make a loop's cost grow with the square of its items.
   */
  private readonly outerRuns = new LRUCache<string, RunState, string>({
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: sizeOf,
    ttl: CACHE_MILLISECONDS,
    ttlAutopurge: true,
    ignoreFetchAbort: true,
    fetchMethod: async (_key, _stale, { context: parentId }) =>
      this.load(await this.history.get(parentId)),
  });

  constructor(
    private readonly history: ExecutionQueryRepository,
    private readonly children: ChildRunRepository,
  ) {}

  async load(execution: Execution): Promise<TrackedRun> {
    const { parent_id, parent_step_id, loop_ids } = execution.row;
    const outer =
      loop_ids && parent_id !== null
        ? await this.outerRuns.forceFetch(
            `${currentWorkspaceId()} ${parent_id} ${parent_step_id}`,
            { context: parent_id },
          )
        : undefined;
    return new TrackedRun(execution, await this.history.getPlan(execution), outer);
  }

  /** Gives a new child run of a retry what its predecessor had finished. */
  async inherit(run: TrackedRun): Promise<void> {
    const { row } = run;
    if (row.parent_id === null || row.retry_chain === null || row.started_at !== null) return;
    const predecessorId = await this.children.findPredecessorId(row);
    const predecessor = predecessorId !== undefined && (await this.history.find(predecessorId));
    if (!predecessor) return;
    const before = await this.load(predecessor);
    const isSameVersion = before.row.recipe_version === row.recipe_version;
    const { keptSteps, resumedStepIds } = inheritanceOf(
      before,
      before.row.error,
      run,
      isSameVersion,
    );
    for (const [stepId, state] of keptSteps) run.setStep(stepId, state);
    run.addWritesToNextCheckpoint([
      buildCopyJournalsSql(before.row.execution_id, row.execution_id, resumedStepIds),
    ]);
  }
}
