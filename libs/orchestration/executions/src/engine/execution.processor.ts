import { Injectable } from '@nestjs/common';
import { UsageMeter } from '#ai/models';
import { type RecipePlan, RecipeVersionsService } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { Database, sql } from '#platform/database';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { ExecutionWebhookService } from '../execution-webhook.service.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import { ExecutionRepository } from '../store/execution.repository.js';
import type { Execution, ExecutionRow } from '../store/execution.row.js';
import { StepJournal } from '../store/step-journal.js';
import { instrumentRun, instrumentStep } from './instrument-run.js';
import type { RunFailure } from './plan/run-state.js';
import { RunDriver } from './run-driver.js';
import { StepExecutor } from './step-executor.service.js';
import { TrackedRun } from './tracked-run.js';

const MAX_INTERRUPTIONS = 25;
const INTERRUPTED: RunFailure = {
  code: 'interrupted',
  message: `Workers broke off this run ${MAX_INTERRUPTIONS} times. The server's log says why.`,
};

/** The job handler for runs. It gives each claimed run a `RunDriver`. */
@Injectable()
export class ExecutionProcessor {
  readonly queue: JobQueue<ExecutionRow>;

  constructor(
    private readonly database: Database,
    private readonly store: ExecutionRepository,
    private readonly attempts: StepExecutor,
    private readonly announcer: ExecutionWebhookService,
    private readonly history: ExecutionQueryRepository,
    versions: RecipeVersionsService,
    jobs: JobService,
    { engine }: Config,
  ) {
    const kind = {
      table: 'executions',
      key: 'execution_id',
      concurrency: engine.concurrency,
      maxExtraSlots: Infinity,
      claimedColumns: sql`execution_id, due_at, lease_token, revision, interruptions`,
    };
    const resume = async (
      lease: Lease,
      claimed: Pick<ExecutionRow, 'execution_id'>,
      failure?: RunFailure,
    ): Promise<Execution | undefined> => {
      const execution = await history.find(claimed.execution_id);
      // It was cancelled or deleted just after the claim.
      if (execution?.row.lease_token !== lease.token) return undefined;
      const { plan } = await versions.get(execution.row.recipe_id, execution.row.recipe_version);
      return this.run(lease, plan, execution, failure);
    };
    this.queue = jobs.define<ExecutionRow>(kind, resume, {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, row) => resume(lease, row, INTERRUPTED),
    });
  }

  /** Returns the run as it was last written. With `failure`, it only ends the run with that. */
  run(
    lease: Lease,
    plan: RecipePlan,
    execution: Execution,
    failure?: RunFailure,
  ): Promise<Execution> {
    return instrumentRun(execution, () => this.driveRun(lease, plan, execution, failure));
  }

  private async driveRun(
    lease: Lease,
    plan: RecipePlan,
    execution: Execution,
    failure?: RunFailure,
  ): Promise<Execution> {
    const run = new TrackedRun(execution);
    const { execution_id: executionId, recipe_id: recipeId } = run.row;
    const journals: StepJournal[] = [];
    const driver = new RunDriver(plan, run, {
      lease,
      attemptStep: async (step, limitMs) => {
        const attempt = (run.steps.get(step.id)?.progress.attempts ?? 0) + 1;
        const meter = new UsageMeter({ agentId: step.settings.agent_id, recipeId });
        const journal = new StepJournal(
          this.database,
          lease,
          { executionId, stepId: step.id, attempt },
          meter,
        );
        journals.push(journal);
        const made = await instrumentStep(step, attempt, () =>
          this.attempts.attemptStep(
            { plan, step, run },
            { limitMs, signal: lease.signal, journal },
          ),
        );
        return {
          usageWrites: journal.listUnwrittenUsage(),
          endWrites: journal.buildClearSql(),
          ...made,
        };
      },
      storedSteps: () => this.history.getSteps(executionId),
      checkpoint: async (change, next) => {
        await this.announcer.writeWithEvents(run, change, (whole) =>
          this.store.checkpoint(lease, whole, next),
        );
        for (const { unwritten } of journals) {
          for (const write of change.alongside) unwritten.delete(write);
        }
      },
    });
    try {
      await (failure ? driver.finish(failure) : driver.drive());
      return run;
    } catch (error) {
      // The unsaved results are lost, but the provider has charged for them, so record the usage.
      const [first, ...rest] = journals.flatMap((journal) => journal.listUnwrittenUsage());
      if (first) await this.database.write(first, ...rest);
      throw error;
    }
  }
}
