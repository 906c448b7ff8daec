import { Injectable } from '@nestjs/common';
import { RecipeVersions } from '#orchestration/recipes';
import { currentActorName } from '#platform/context';
import { sql } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { ExecutionAnnouncer } from './execution-announcer.js';
import { ExecutionHistory } from './execution-history.js';
import { type Accepted, ExecutionIntake } from './execution-intake.js';
import { ExecutionRunner } from './execution-runner.js';
import { ExecutionStore } from './execution-store.js';
import type { DecisionDto } from './execution.dto.js';
import type { ExecutionView } from './execution.view.js';
import { type Failure, hasEnded, type StepState } from './plan/run.js';
import { stepsToKeep } from './plan/steps-to-keep.js';
import { RunJournal } from './run-journal.js';

function wrongState({ row }: Pick<RunJournal, 'row'>, needed: string): ApiError {
  return new ApiError('invalid_state', `This run is ${row.status}. Only ${needed}.`);
}

/** A decision covers one step, so with several waiting the caller has to say which. */
function waitingStep(run: RunJournal, stepId: string | undefined): [string, StepState] {
  const waiting = [...run.steps].filter(([, { progress }]) => progress.status === 'waiting');
  if (hasEnded(run.row.status) || waiting.length === 0)
    throw wrongState(run, 'one with a waiting step takes a decision');
  const [chosen, other] = waiting.filter(([id]) => stepId === undefined || id === stepId);
  if (chosen && !other) return chosen;
  const names = waiting.map(([id]) => id).join(', ');
  throw invalidRequest('step_id', `must name a step that is waiting: ${names}`);
}

/** What a person can do to a run. */
@Injectable()
export class ExecutionControls {
  constructor(
    private readonly history: ExecutionHistory,
    private readonly store: ExecutionStore,
    private readonly runner: ExecutionRunner,
    private readonly intake: ExecutionIntake,
    private readonly versions: RecipeVersions,
    private readonly announcer: ExecutionAnnouncer,
  ) {}

  cancel(id: string): Promise<ExecutionView> {
    return this.intervene(id, (run) => {
      if (hasEnded(run.row.status))
        throw wrongState(run, 'one that has not ended can be cancelled');
      this.end(run, { code: 'cancelled', message: `Cancelled by ${currentActorName()}.` });
    });
  }

  decide(id: string, approved: boolean, { step_id, comment }: DecisionDto): Promise<ExecutionView> {
    return this.intervene(id, (run) => {
      const [stepId, { progress, content }] = waitingStep(run, step_id);
      const by = currentActorName();
      const approval = { approved, by, at: new Date().toISOString(), comment: comment ?? null };
      const status = approved ? 'pending' : 'cancelled';
      const event = approved ? 'step.approved' : 'step.rejected';
      run.setStep(stepId, { progress: { ...progress, status, approval }, content }, event);
      if (!approved) {
        const message = `Step "${stepId}" was rejected by ${by}${comment ? `: ${comment}` : '.'}`;
        this.end(run, { code: 'rejected', message });
      } else if (run.row.status === 'waiting') run.setStatus('pending', 'execution.queued');
    });
  }

  /** On the same version and input, because that is what the kept steps were answers to. */
  async retry(id: string, occasion: string | undefined): Promise<Accepted> {
    const execution = await this.history.get(id);
    const { row, steps } = execution;
    if (row.status !== 'failed' && row.status !== 'cancelled') {
      throw wrongState(execution, 'a failed or cancelled one can be retried');
    }
    // A deleted recipe starts no more runs.
    await this.versions.current(String(row.recipe_id));
    const recipe = await this.versions.get(row.recipe_id, row.recipe_version);
    const keptSteps = stepsToKeep(recipe.plan, { input: row.input_data, steps }, row.error);
    return this.intake.accept({
      recipe,
      input: row.input_data,
      triggeredBy: currentActorName(),
      occasion,
      retryOf: { executionId: id, keptSteps },
    });
  }

  private end(run: RunJournal, error: Failure): void {
    run.setStatus('cancelled', 'execution.cancelled', { error, completed_at: new Date() });
    run.attach([sql`SELECT ${this.runner.queue.revocationOf(run.row.execution_id)}`]);
  }

  /** A worker may write between the read and the write. Then `act` decides again on the new state. */
  private async intervene(id: string, act: (run: RunJournal) => void): Promise<ExecutionView> {
    for (;;) {
      const run = new RunJournal(await this.history.get(id));
      const wasWaiting = run.row.status === 'waiting';
      act(run);
      // Taking a run from its worker would have its call in flight paid for twice.
      const next = hasEnded(run.row.status) ? 'done' : wasWaiting ? 'resume' : 'beside';
      const written = await this.announcer.around(run, run.takeChange(), (change) =>
        this.store.intervene(change, next),
      );
      if (!written) continue;
      if (next === 'resume') this.runner.queue.wake();
      return this.history.view(run);
    }
  }
}
