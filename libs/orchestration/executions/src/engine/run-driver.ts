import { performance } from 'node:perf_hooks';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import type { Statement } from '#platform/database';
import type { JobContinuation, Lease } from '#platform/queue';
import { scoreQuality } from '../insights/run-quality.js';
import type { RunChange } from '../store/execution.repository.js';
import { afterAttempt, type StepAttempt } from './plan/attempt-outcome.js';
import { type NextAction, planNextAction } from './plan/next-action.js';
import { buildRunResult, type RunOutput } from './plan/outputs.js';
import { INITIAL_STEP_STATE, type RunFailure, type RunState } from './plan/run-state.js';
import { fitAttemptToRun } from './plan/size-limit.js';
import type { TrackedRun } from './tracked-run.js';

/** A `step.started` event waits this long to share a checkpoint, before it is written alone. */
const EVENT_FLUSH_MILLISECONDS = 25;

interface AttemptWrites {
  readonly usageWrites: Statement[];
  /** Committed only if the step completes. */
  readonly endWrites: Statement[];
}

/** What `RunDriver` needs from outside. Its tests provide a simulated one. */
export interface RunDriverContext {
  readonly lease: Pick<Lease, 'stopping' | 'signal'>;
  /** Settles within `limitMs`, and rejects only when the lease is lost or Galley itself fails. */
  attemptStep(step: PlannedStep, limitMs: number): Promise<StepAttempt & AttemptWrites>;
  checkpoint(change: RunChange, next: JobContinuation): Promise<void>;
  storedSteps(): Promise<RunState['steps']>;
}

/**
 * Drives one run for the length of one lease. It does what `planNextAction` says, and checkpoints.
 */
export class RunDriver {
  private readonly inFlight = new Set<string>();
  /**
   * The steps whose agent is paused, with that agent's id. They are not started again in this
   * lease.
   */
  private readonly frozen = new Map<string, number>();
  private readonly startedAt: number;
  private crash?: { readonly error: unknown };
  private wake?: () => void;

  constructor(
    private readonly plan: RecipePlan,
    private readonly run: TrackedRun,
    private readonly context: RunDriverContext,
  ) {
    this.startedAt = performance.now() - run.row.elapsed_ms;
  }

  /** Goes on until the run ends, must wait for a person or a retry, or the process stops. */
  async drive(): Promise<void> {
    if (this.run.row.status === 'pending') {
      const { started_at } = this.run.row;
      const event = started_at ? 'execution.resumed' : 'execution.started';
      this.run.setStatus('running', event, { started_at: started_at ?? new Date() });
    }
    for (;;) {
      this.context.lease.signal.throwIfAborted();
      if (this.crash) return this.saveSiblingsAndThrow(this.crash.error);
      const { starting, action } = this.planNextSteps();
      if (action.type === 'ask' && (await this.reloadApprovals(action.steps))) continue;
      if (this.inFlight.size === 0) return this.finishOrSuspend(action);
      // A result is committed before any step that depends on it starts.
      if (this.run.hasUnwrittenResults) await this.checkpoint('continue');
      for (const step of starting) this.startStep(step);
      await this.waitForProgress(action.type === 'wait' ? action.until : Infinity);
    }
  }

  /** Skips and starts every step that is ready. `action` is the first action that is neither. */
  private planNextSteps(): { starting: PlannedStep[]; action: NextAction } {
    const starting: PlannedStep[] = [];
    for (;;) {
      const has = (id: string): boolean => this.inFlight.has(id) || this.frozen.has(id);
      const action = planNextAction(
        this.plan,
        this.run,
        { has, size: this.inFlight.size },
        Date.now(),
      );
      if (action.type === 'skip') {
        const progress = { ...INITIAL_STEP_STATE.progress, status: 'skipped' } as const;
        this.run.setStep(action.step.id, { progress, content: {} }, 'step.skipped');
      } else if (action.type === 'start' && !this.context.lease.stopping && this.remainingMs > 0) {
        const { attempts } = (this.run.steps.get(action.step.id) ?? INITIAL_STEP_STATE).progress;
        this.run.addEvent('step.started', { step_id: action.step.id, attempt: attempts + 1 });
        this.inFlight.add(action.step.id);
        starting.push(action.step);
      } else return { starting, action };
    }
  }

  private startStep(step: PlannedStep): void {
    const { config } = this.plan;
    this.context.attemptStep(step, Math.min(config.per_step_timeout * 1000, this.remainingMs)).then(
      (attempt) => {
        this.recordAttempt(step, attempt);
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

  private recordAttempt(step: PlannedStep, attempt: StepAttempt & AttemptWrites): void {
    this.run.addWritesToNextCheckpoint(attempt.usageWrites);
    if (attempt.frozen) {
      this.frozen.set(step.id, step.settings.agent_id);
      this.run.addEvent('step.frozen', { step_id: step.id });
      return;
    }
    const chance = { step, config: this.plan.config, now: Date.now(), random: Math.random() };
    const fitted = fitAttemptToRun(attempt, step.id, this.run);
    const state = afterAttempt(this.run.steps.get(step.id) ?? INITIAL_STEP_STATE, fitted, chance);
    const { status } = state.progress;
    this.run.setStep(step.id, state, status === 'pending' ? 'step.retrying' : `step.${status}`);
    if (status === 'completed') this.run.addWritesToNextCheckpoint(attempt.endWrites);
  }

  private async waitForProgress(until: number): Promise<void> {
    // A step may have ended during the last write.
    if (this.run.hasUnwrittenResults || this.crash) return;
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

  /** Reloads waiting steps. Returns true if one was approved while this worker had the run. */
  private async reloadApprovals(unapproved: readonly PlannedStep[]): Promise<boolean> {
    const asked = unapproved.filter(({ id }) => this.run.steps.has(id));
    if (asked.length === 0) return false;
    if (this.run.hasUnwrittenResults) await this.checkpoint('continue');
    const stored = await this.context.storedSteps();
    const approved = [...stored].filter(
      ([stepId, { progress }]) => progress.approval && asked.some(({ id }) => id === stepId),
    );
    for (const [stepId, state] of approved) this.run.steps.set(stepId, state);
    return approved.length > 0;
  }

  /** With no step in flight, ends the run or releases its lease. */
  private finishOrSuspend(action: NextAction): Promise<void> {
    if (action.type === 'complete' && this.frozen.size === 0 && !this.hitTotalTimeout) {
      const { output, error } = buildRunResult(this.plan, this.run);
      return this.finish(error, output);
    }
    if (this.remainingMs <= 0) {
      const message = `The run timed out: it passed its total_timeout of ${this.plan.config.total_timeout} s.`;
      return this.finish({ code: 'total_timeout', message });
    }
    if (action.type === 'fail') {
      const { progress, content } = this.run.steps.get(action.step.id) ?? INITIAL_STEP_STATE;
      const message = `Step "${action.step.id}" failed: ${content.error ?? ''}`;
      return this.finish({ code: progress.faults.at(-1) ?? 'failed', message });
    }
    if (action.type === 'ask') return this.suspend(action.steps);
    if (action.type === 'complete') return this.suspend([]);
    const pauseMs =
      action.type === 'wait' ? Math.min(action.until - Date.now(), this.remainingMs) : 0;
    return this.checkpoint(new Date(Date.now() + pauseMs), Math.max(0, Math.ceil(pauseMs)));
  }

  /** Suspends the run until a person approves a step, or an agent's pause ends. */
  private suspend(unapproved: readonly PlannedStep[]): Promise<void> {
    const waiting = {
      progress: { ...INITIAL_STEP_STATE.progress, status: 'waiting' },
      content: {},
    } as const;
    for (const { id } of unapproved) {
      if (!this.run.steps.has(id)) this.run.setStep(id, waiting, 'step.waiting');
    }
    this.run.setStatus('waiting', 'execution.waiting');
    return this.checkpoint('done');
  }

  finish(error: RunFailure | undefined, output: RunOutput | null = null): Promise<void> {
    const status = error ? 'failed' : 'completed';
    this.run.setStatus(status, `execution.${status}`, {
      error: error ?? null,
      output_data: output,
      quality: scoreQuality(this.plan, this.run, this.elapsedMs, error),
      completed_at: new Date(),
    });
    return this.checkpoint('done');
  }

  private checkpoint(next: JobContinuation, pauseMs = 0): Promise<void> {
    const change = this.run.takeUnsavedChanges({ elapsed_ms: this.elapsedMs + pauseMs });
    const unapproved =
      next instanceof Date
        ? [...this.run.steps]
            .filter(([, { progress }]) => progress.status === 'waiting')
            .map(([id]) => id)
        : [];
    return this.context.checkpoint({ frozen: this.frozen, unapproved, ...change }, next);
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
    return this.plan.config.total_timeout * 1000 - this.elapsedMs;
  }
}
