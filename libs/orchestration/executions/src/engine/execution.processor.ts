import { Injectable } from '@nestjs/common';
import { StoredJournal } from '#agents/agents';
import { ApprovalsService } from '#agents/approvals';
import { UsageMeter } from '#ai/models';
import type { PlannedStep } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { Database, PubSub, sql } from '#platform/database';
import { JobQueue, JobService, Lease } from '#platform/queue';
import { RunLoader } from '../child-runs/run-loader.service.js';
import { ExecutionWebhookService } from '../execution-webhook.service.js';
import { StepContext } from '../steps/step-handler.js';
import { ExecutionQueryRepository } from '../store/execution-query.repository.js';
import { ExecutionRepository } from '../store/execution.repository.js';
import type { Execution, ExecutionRow } from '../store/execution.row.js';
import type { RunChange } from '../store/run-change.js';
import { instrumentRun, instrumentStep } from './instrument-run.js';
import type { RunFailure } from './plan/run-state.js';
import { identityOf, stepPathOf } from './plan/step-path.js';
import { RunDriver } from './run-driver.js';
import { StepExecutor } from './step-executor.service.js';
import { TrackedRun } from './tracked-run.js';

const MAX_INTERRUPTIONS = 25;
const INTERRUPTED: RunFailure = {
  code: 'interrupted',
  message: `Workers broke off this run ${MAX_INTERRUPTIONS} times. The server's log says why.`,
};

function hasStartedChildRuns({ steps }: RunChange): boolean {
  for (const { wait } of steps.values()) if (wait?.type === 'children') return true;
  return false;
}

/** The job handler for runs. It gives each claimed run a `RunDriver`. */
@Injectable()
export class ExecutionProcessor {
  readonly queue: JobQueue<ExecutionRow>;
  /** The runs that this process drives, by workspace and id. */
  private readonly drivers = new Map<string, RunDriver>();

  constructor(
    private readonly database: Database,
    private readonly store: ExecutionRepository,
    private readonly executor: StepExecutor,
    private readonly announcer: ExecutionWebhookService,
    private readonly history: ExecutionQueryRepository,
    private readonly loader: RunLoader,
    private readonly approvals: ApprovalsService,
    jobs: JobService,
    pubSub: PubSub,
    { engine }: Config,
  ) {
    const kind = {
      table: 'executions',
      key: 'execution_id',
      concurrency: engine.concurrency,
      maxExtraSlots: Infinity,
      maxWakeUpDelay: 60_000,
      claimedColumns: sql`execution_id, due_at, lease_token, revision, interruptions`,
    };
    this.queue = jobs.define<ExecutionRow>(kind, (lease, row) => this.resume(lease, row), {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, row) => this.resume(lease, row, INTERRUPTED),
    });
    pubSub.subscribe('signal', (workspaceAndId) => {
      const driver = this.drivers.get(workspaceAndId);
      // Without a driver, the run may have been released since, and be due.
      if (driver) driver.signal();
      else this.queue.markWorkspaceHasDueJobs(workspaceAndId.split(' ', 1).join());
    });
    pubSub.onReconnect(() => this.drivers.forEach((driver) => driver.signal()));
  }

  /** Returns the run as it was last written. With `failure`, it only ends the run with that. */
  run(lease: Lease, run: TrackedRun, failure?: RunFailure): Promise<Execution> {
    return instrumentRun(run, () => this.driveRun(lease, run, failure));
  }

  private async resume(
    lease: Lease,
    claimed: Pick<ExecutionRow, 'execution_id'>,
    failure?: RunFailure,
  ): Promise<void> {
    const execution = await this.history.find(claimed.execution_id);
    // It was cancelled or deleted just after the claim.
    if (execution?.row.lease_token !== lease.token) return;
    const run = await this.loader.load(execution);
    if (!failure) await this.loader.inherit(run);
    await this.run(lease, run, failure);
  }

  private async driveRun(lease: Lease, run: TrackedRun, failure?: RunFailure): Promise<Execution> {
    const { execution_id, workspace_id } = run.row;
    const journals: StoredJournal[] = [];
    const driver = new RunDriver(run, {
      lease,
      attemptStep: (step, limitMs) => {
        const context = this.createContext(lease, run, step, limitMs);
        journals.push(context.resources.journal);
        return instrumentStep(context, () => this.executor.attemptStep(context));
      },
      readSignals: () => this.history.findSignals(execution_id),
      checkpoint: async (change, next) => {
        await this.announcer.writeWithEvents(run, change, (whole) =>
          this.store.checkpoint(lease, whole, next),
        );
        for (const { unwritten } of journals)
          for (const write of change.alongside) unwritten.delete(write);
        if (hasStartedChildRuns(change)) this.queue.wake();
        // A sibling or the parent may be due. This worker is about to have a free slot, so no other is told.
        else if (run.row.parent_id !== null && next !== 'continue')
          this.queue.markWorkspaceHasDueJobs(workspace_id);
      },
    });
    const key = `${workspace_id} ${execution_id}`;
    this.drivers.set(key, driver);
    // A signal may have come while the run was being read.
    if (run.waits.length > 0) driver.signal();
    try {
      await (failure ? driver.finish(failure) : driver.drive());
      if (driver.isSignalled) this.queue.wake();
      return run;
    } catch (error) {
      // The unsaved results are lost, but the provider has charged for them, so record the usage.
      const [first, ...rest] = journals.flatMap((journal) => journal.listUnwrittenUsage());
      if (first) await this.database.write(first, ...rest);
      throw error;
    } finally {
      if (this.drivers.get(key) === driver) this.drivers.delete(key);
    }
  }

  private createContext(
    lease: Lease,
    run: TrackedRun,
    step: PlannedStep,
    limitMs: number,
  ): StepContext {
    const { row } = run;
    const { execution_id } = row;
    const meter = new UsageMeter({
      agentId: step.kind === 'agent' ? step.settings.agent_id : undefined,
      recipeId: row.recipe_id,
    });
    const owner = {
      table: 'execution_calls',
      columns: { execution_id, step_id: step.id },
      identity: `${identityOf(row)} ${step.id}`,
      attempt: (run.steps.get(step.id)?.progress.attempts ?? 0) + 1,
    };
    return new StepContext(run, step, {
      signal: lease.signal,
      limitMs,
      journal: new StoredJournal(this.database, lease, owner, meter),
      approvals: this.approvals.createGate({
        execution_id,
        root_execution_id: row.root_id ?? execution_id,
        step_id: step.id,
        step_path: stepPathOf(row, step.id),
      }),
    });
  }
}
