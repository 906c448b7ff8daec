import { Injectable } from '@nestjs/common';
import { UsageMeter } from '#ai/models';
import { type RecipePlan, RecipeVersions } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { Database } from '#platform/database';
import { type JobQueue, Jobs, type Lease, LeaseLost } from '#platform/queue';
import { ExecutionAnnouncer } from './execution-announcer.js';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionStore } from './execution-store.js';
import type { Execution, ExecutionRow } from './execution.row.js';
import { observedRun, observedStep } from './observed-runs.js';
import type { Failure } from './plan/run.js';
import { RunDriver } from './run-driver.js';
import { RunJournal } from './run-journal.js';
import { StepAttempts } from './step-attempts.js';
import { StepJournal } from './step-journal.js';

const MAX_INTERRUPTIONS = 25;
const INTERRUPTED: Failure = {
  code: 'interrupted',
  message: `Workers broke off this run ${MAX_INTERRUPTIONS} times. The server's log says why.`,
};

/** The worker for runs: it connects a claimed run to a driver. */
@Injectable()
export class ExecutionRunner {
  readonly queue: JobQueue<ExecutionRow>;

  constructor(
    private readonly database: Database,
    private readonly store: ExecutionStore,
    private readonly attempts: StepAttempts,
    private readonly announcer: ExecutionAnnouncer,
    private readonly history: ExecutionHistory,
    versions: RecipeVersions,
    jobs: Jobs,
    { engine }: Config,
  ) {
    const kind = { table: 'executions', key: 'execution_id', concurrency: engine.concurrency };
    const resume = async (
      lease: Lease,
      row: ExecutionRow,
      failure?: Failure,
    ): Promise<Execution> => {
      const { plan } = await versions.get(row.recipe_id, row.recipe_version);
      return this.run(
        lease,
        plan,
        { row, steps: await history.stepsOf(row.execution_id) },
        failure,
      );
    };
    this.queue = jobs.define<ExecutionRow>(kind, resume, {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, row) => resume(lease, row, INTERRUPTED),
    });
  }

  /** Returns the run as it was last written. With `failure`, it only ends the run with that. */
  run(lease: Lease, plan: RecipePlan, execution: Execution, failure?: Failure): Promise<Execution> {
    return observedRun(execution, () => this.drive(lease, plan, execution, failure));
  }

  private async drive(
    lease: Lease,
    plan: RecipePlan,
    execution: Execution,
    failure?: Failure,
  ): Promise<Execution> {
    const run = new RunJournal(execution);
    const { execution_id: executionId, recipe_id: recipeId } = run.row;
    const journals: StepJournal[] = [];
    const driver = new RunDriver(plan, run, {
      lease,
      attempt: async (step, limitMs) => {
        const attempt = (run.steps.get(step.id)?.progress.attempts ?? 0) + 1;
        const meter = new UsageMeter({ agentId: step.settings.agent_id, recipeId });
        const journal = new StepJournal(
          this.database,
          lease,
          { executionId, stepId: step.id, attempt },
          meter,
        );
        journals.push(journal);
        const made = await observedStep(step, attempt, () =>
          this.attempts.attempt({ plan, step, run }, { limitMs, signal: lease.signal, journal }),
        );
        return { ...made, usageWrites: journal.takeUsage(), endWrites: journal.clearing() };
      },
      storedSteps: () => this.history.stepsOf(executionId),
      checkpoint: async (change, next) => {
        await this.announcer.around(run, change, (whole) =>
          this.store.checkpoint(lease, whole, next),
        );
        for (const { unwritten } of journals) {
          for (const write of change.alongside) unwritten.delete(write);
        }
      },
    });
    try {
      await (failure ? driver.end(failure) : driver.drive());
      return run;
    } catch (error) {
      // The results are lost with the lease, but the provider has charged for them.
      const [first, ...rest] = journals.flatMap(({ unwritten, meter }) => [
        ...unwritten,
        ...meter.takeStatements(),
      ]);
      if (first && error instanceof LeaseLost) await this.database.write(first, ...rest);
      throw error;
    }
  }
}
