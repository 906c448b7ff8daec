import { performance } from 'node:perf_hooks';
import type { PlannedStep } from '#orchestration/recipes';
import { Statement } from '#platform/database';
import { type JobContinuation, Lease } from '#platform/queue';
import { scoreQuality } from '../insights/run-quality.js';
import type { RunChange } from '../store/run-change.js';
import { afterAttempt, type StepAttempt } from './plan/attempt-outcome.js';
import { type NextAction, planNextAction } from './plan/next-action.js';
import { buildRunResult, type RunOutput } from './plan/outputs.js';
import {
  INITIAL_STEP_STATE,
  type RunFailure,
  type StepState,
  type Wait,
} from './plan/run-state.js';
import { fitAttemptToRun } from './plan/size-limit.js';
import { TrackedRun } from './tracked-run.js';

/** A `step.started` event waits this long to share a checkpoint, before it is written alone. */
const EVENT_FLUSH_MILLISECONDS = 25;
/** After one of these a step goes on. After any other wait it starts again. */
const WAITS_WITHIN_A_STEP: readonly Wait['type'][] = ['person', 'timer', 'event', 'children'];

export interface AttemptWrites {
  /** Committed however the attempt ends. */
  readonly usageWrites: readonly Statement[];
  /** Committed with the attempt's outcome, unless that is changed into a failure. */
  readonly outcomeWrites: readonly Statement[];
}

/** What `RunDriver` needs from outside. Its tests provide a simulated one. */
export interface RunDriverContext {
  readonly lease: Pick<Lease, 'stopping' | 'signal'>;
  /** Settles within `limitMs`, and rejects only when the lease is lost or Galley itself fails. */
  attemptStep(step: PlannedStep, limitMs: number): Promise<StepAttempt & AttemptWrites>;
  checkpoint(change: RunChange, next: JobContinuation): Promise<void>;
  readSignals(): Promise<ReadonlyMap<string, number>>;
}

/** The event for a step's new state. A step that goes on waiting for the same thing has none. */
function eventOf({ progress, wait }: StepState, before: StepState | undefined): string | undefined {
  if (!wait) return `step.${progress.status}`;
  if (wait.type === 'retry') return 'step.retrying';
  if (wait.type === 'agent') return 'step.frozen';
  if (progress.status === 'running')
    return before?.progress.status === 'running' ? undefined : 'step.running';
  const isAsBefore =
    WAITS_WITHIN_A_STEP.includes(wait.type) &&
    wait.type === before?.wait?.type &&
    before.progress.status === 'waiting';
  return isAsBefore ? undefined : 'step.waiting';
}

/** How long the run has been in back-off since it was last written. That counts as running. */
function backOffSinceLastWrite({ row, waits }: TrackedRun): number {
  const ends = waits.flatMap(({ type, until }) => (type === 'retry' && until ? until : []));
  return ends.length > 0
    ? Math.max(0, Math.min(Date.now(), ...ends) - row.updated_at.getTime())
    : 0;
}

/**
 * Drives one run for the length of one lease. It does what `planNextAction` says, and checkpoints.
 */
export class RunDriver {
  /** Set when one of the run's waits has been signalled, until the driver has read which. */
  isSignalled = false;
  private readonly inFlight = new Set<string>();
  private readonly startedAt: number;
  private crash?: { readonly error: unknown };
  private wake?: () => void;

  constructor(
    private readonly run: TrackedRun,
    private readonly context: RunDriverContext,
  ) {
    this.startedAt = performance.now() - run.row.elapsed_ms - backOffSinceLastWrite(run);
  }

  /** Goes on until the run ends, has only waits left, or the process stops. */
  async drive(): Promise<void> {
    const { status, started_at } = this.run.row;
    if (status !== 'running') {
      const event = started_at ? 'execution.resumed' : 'execution.started';
      this.run.setStatus('running', event, { started_at: started_at ?? new Date() });
    }
    for (;;) {
      this.context.lease.signal.throwIfAborted();
      if (this.crash) return this.saveSiblingsAndThrow(this.crash.error);
      if (this.isSignalled) {
        this.isSignalled = false;
        this.run.setSignals(await this.context.readSignals());
        continue;
      }
      const { starting, action } = this.planNextSteps();
      if (this.inFlight.size === 0) return this.finishOrSuspend(action);
      // A result is committed before any step that depends on it starts.
      if (this.run.hasUnwrittenResults) await this.checkpoint('continue');
      for (const step of starting) this.startStep(step);
      await this.waitForProgress(action.type === 'wait' ? action.until : Infinity);
    }
  }

  /** Call it when one of the run's waits is signalled while this driver has the run. */
  signal(): void {
    this.isSignalled = true;
    this.wake?.();
  }

  finish(error: RunFailure | undefined, output: RunOutput | null = null): Promise<void> {
    const status = error ? 'failed' : 'completed';
    this.run.setStatus(status, `execution.${status}`, {
      error: error ?? null,
      output_data: output,
      quality: scoreQuality(this.run, this.elapsedMs, error),
      completed_at: new Date(),
    });
    return this.checkpoint('done');
  }

  /** Skips and starts every step that is ready. `action` is the first action that is neither. */
  private planNextSteps(): { starting: PlannedStep[]; action: NextAction } {
    const starting: PlannedStep[] = [];
    for (;;) {
      const action = planNextAction(this.run, this.inFlight, Date.now());
      const mayStart = !this.context.lease.stopping && this.remainingMs > 0;
      if (action.type === 'skip') {
        const progress = { ...INITIAL_STEP_STATE.progress, status: 'skipped' } as const;
        this.run.setStep(
          action.step.id,
          { progress, content: { condition: action.condition } },
          'step.skipped',
        );
      } else if ((action.type === 'start' || action.type === 'ask') && mayStart) {
        const { progress, wait } = this.run.steps.get(action.step.id) ?? INITIAL_STEP_STATE;
        if (action.type === 'start' && !(wait && WAITS_WITHIN_A_STEP.includes(wait.type))) {
          this.run.addEvent('step.started', {
            step_id: action.step.id,
            attempt: progress.attempts + 1,
          });
        }
        this.inFlight.add(action.step.id);
        starting.push(action.step);
      } else return { starting, action };
    }
  }

  private startStep(step: PlannedStep): void {
    const limitMs = Math.min(this.run.plan.config.per_step_timeout * 1000, this.remainingMs);
    const seen = this.run.steps.get(step.id)?.wait?.signals ?? 0;
    this.context.attemptStep(step, limitMs).then(
      (attempt) => {
        this.recordAttempt(step, attempt, seen);
        this.inFlight.delete(step.id);
        this.wake?.();
      },
      (error: unknown) => {
        this.crash ??= { error };
        this.inFlight.delete(step.id);
        this.wake?.();
      },
    );
  }

  /** The other steps in flight are being paid for, so their results are saved first. */
  private async saveSiblingsAndThrow(error: unknown): Promise<never> {
    for (;;) {
      this.context.lease.signal.throwIfAborted();
      if (this.run.hasUnwrittenResults) await this.checkpoint('continue');
      else if (this.inFlight.size > 0) await new Promise<void>((resolve) => (this.wake = resolve));
      else throw error;
    }
  }

  private recordAttempt(
    step: PlannedStep,
    attempt: StepAttempt & AttemptWrites,
    seen: number,
  ): void {
    const { run } = this;
    const before = run.steps.get(step.id);
    const fitted = fitAttemptToRun(attempt, step.id, run);
    const circumstances = {
      step,
      config: run.plan.config,
      seen,
      now: Date.now(),
      random: Math.random(),
    };
    const state = afterAttempt(before ?? INITIAL_STEP_STATE, fitted, circumstances);
    run.setStep(step.id, state, eventOf(state, before));
    run.addWritesToNextCheckpoint(attempt.usageWrites);
    if (fitted.outcome === attempt.outcome) run.addWritesToNextCheckpoint(attempt.outcomeWrites);
  }

  private async waitForProgress(until: number): Promise<void> {
    // A step may have ended during the last write.
    if (this.run.hasUnwrittenResults || this.crash || this.isSignalled) return;
    const hasEvents = this.run.hasUnwrittenEvents;
    const delay = Math.min(until - Date.now(), hasEvents ? EVENT_FLUSH_MILLISECONDS : Infinity);
    const timedOut = await new Promise<boolean>((resolve) => {
      const timer = delay < this.remainingMs ? setTimeout(resolve, delay, true) : undefined;
      this.wake = () => {
        clearTimeout(timer);
        resolve(false);
      };
    });
    if (timedOut && hasEvents) await this.checkpoint('continue');
  }

  /** With no step in flight, ends the run or releases its lease. */
  private finishOrSuspend(action: NextAction): Promise<void> {
    if (action.type === 'complete' && !this.hitTotalTimeout) {
      const { output, error } = buildRunResult(this.run);
      return this.finish(error, output);
    }
    if (this.remainingMs <= 0) {
      const message = `The run timed out: it passed its total_timeout of ${this.run.plan.config.total_timeout} s.`;
      return this.finish({ code: 'total_timeout', message });
    }
    if (action.type === 'fail') {
      const { progress, content } = this.run.steps.get(action.step.id) ?? INITIAL_STEP_STATE;
      const message = `Step "${action.step.id}" failed: ${content.error ?? ''}`;
      return this.finish({ code: progress.faults.at(-1) ?? 'failed', message });
    }
    // With a step still to start, the process is stopping. Another takes the run at once.
    return action.type === 'wait' ? this.suspend(action.until) : this.checkpoint(new Date());
  }

  /** A run in back-off, or with child runs at work, has no worker but is still `running`. */
  private suspend(until: number): Promise<void> {
    const isInBackOff = this.run.waits.some(({ type }) => type === 'retry');
    const hasChildAtWork = [...this.run.steps.values()].some(
      ({ progress }) => progress.status === 'running',
    );
    if (!isInBackOff && !hasChildAtWork) this.run.setStatus('waiting', 'execution.waiting');
    const due = isInBackOff ? Math.min(until, Date.now() + this.remainingMs + 1) : until;
    return this.checkpoint(due === Infinity ? 'done' : new Date(due));
  }

  private checkpoint(next: JobContinuation): Promise<void> {
    return this.context.checkpoint(
      this.run.takeUnsavedChanges({ elapsed_ms: this.elapsedMs }),
      next,
    );
  }

  /**
   * Whether a step failed because the run timed out, which `error_handling: "continue"` does not
   * excuse.
   */
  private get hitTotalTimeout(): boolean {
    if (this.remainingMs > 0) return false;
    return [...this.run.steps.values()].some(
      ({ progress }) => progress.status === 'failed' && progress.faults.at(-1) === 'timeout',
    );
  }

  private get elapsedMs(): number {
    return Math.ceil(performance.now() - this.startedAt);
  }

  private get remainingMs(): number {
    return this.run.plan.config.total_timeout * 1000 - this.elapsedMs;
  }
}
