import { performance } from 'node:perf_hooks';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import type { Statement } from '#platform/database';
import type { Lease, Next } from '#platform/queue';
import type { Change } from './execution-store.js';
import { afterAttempt, type Attempt } from './plan/attempt-outcome.js';
import { type Move, nextMove } from './plan/next-move.js';
import { resultOf, type RunOutput } from './plan/outputs.js';
import { type Failure, type Run, UNTRIED } from './plan/run.js';
import { qualityOf } from './quality/quality.js';
import type { RunJournal } from './run-journal.js';

/** "Step started" waits this long for a checkpoint to travel with, before it goes alone. */
const NEWS_DELAY_MILLISECONDS = 25;

interface AttemptWrites {
  readonly usageWrites: Statement[];
  /** Only if the attempt is the step's last. */
  readonly endWrites: Statement[];
}

/** What a driver needs of the world. */
export interface RunWorld {
  readonly lease: Pick<Lease, 'stopping' | 'signal'>;
  /** Settles within `limitMs`, and rejects only when the lease is lost or Galley itself fails. */
  attempt(step: PlannedStep, limitMs: number): Promise<Attempt & AttemptWrites>;
  checkpoint(change: Change, next: Next): Promise<void>;
  storedSteps(): Promise<Run['steps']>;
}

/** Drives one run for the length of one lease: it does what `nextMove` says, and writes it down. */
export class RunDriver {
  private readonly inFlight = new Set<string>();
  /** The agent of each step that met a paused one. Such a step is not started again in this lease. */
  private readonly frozen = new Map<string, number>();
  private readonly startedAt: number;
  private crash?: { readonly error: unknown };
  private wake?: () => void;

  constructor(
    private readonly plan: RecipePlan,
    private readonly run: RunJournal,
    private readonly world: RunWorld,
  ) {
    this.startedAt = performance.now() - run.row.elapsed_ms;
  }

  /** Until the run ends, must wait for a person or a retry, or the process stops. */
  async drive(): Promise<void> {
    if (this.run.row.status === 'pending') {
      const { started_at } = this.run.row;
      const event = started_at ? 'execution.resumed' : 'execution.started';
      this.run.setStatus('running', event, { started_at: started_at ?? new Date() });
    }
    for (;;) {
      this.world.lease.signal.throwIfAborted();
      if (this.crash) throw this.crash.error;
      const { starting, move } = this.plot();
      if (move.type === 'ask' && (await this.catchUpOn(move.steps))) continue;
      if (this.inFlight.size === 0) return this.rest(move);
      // A result is safe before anything that builds on it is paid for.
      if (this.run.hasUnwrittenResults) await this.write('continue');
      for (const step of starting) this.launch(step);
      await this.untilSomethingHappens(move.type === 'wait' ? move.until : Infinity);
    }
  }

  /** Makes every move that can be made at once. `move` is the first that cannot. */
  private plot(): { starting: PlannedStep[]; move: Move } {
    const starting: PlannedStep[] = [];
    for (;;) {
      const has = (id: string): boolean => this.inFlight.has(id) || this.frozen.has(id);
      const move = nextMove(this.plan, this.run, { has, size: this.inFlight.size }, Date.now());
      if (move.type === 'skip') {
        const progress = { ...UNTRIED.progress, status: 'skipped' } as const;
        this.run.setStep(move.step.id, { progress, content: {} }, 'step.skipped');
      } else if (move.type === 'start' && !this.world.lease.stopping && this.remainingMs > 0) {
        const { attempts } = (this.run.steps.get(move.step.id) ?? UNTRIED).progress;
        this.run.note('step.started', { step_id: move.step.id, attempt: attempts + 1 });
        this.inFlight.add(move.step.id);
        starting.push(move.step);
      } else return { starting, move };
    }
  }

  private launch(step: PlannedStep): void {
    const { config } = this.plan;
    this.world.attempt(step, Math.min(config.per_step_timeout * 1000, this.remainingMs)).then(
      (attempt) => {
        this.settle(step, attempt);
        this.inFlight.delete(step.id);
        this.wake?.();
      },
      (error: unknown) => {
        this.crash = { error };
        this.wake?.();
      },
    );
  }

  private settle(step: PlannedStep, attempt: Attempt & AttemptWrites): void {
    this.run.attach(attempt.usageWrites);
    if (attempt.frozen) {
      this.frozen.set(step.id, step.settings.agent_id);
      this.run.note('step.frozen', { step_id: step.id });
      return;
    }
    const chance = { step, config: this.plan.config, now: Date.now(), random: Math.random() };
    const state = afterAttempt(this.run.steps.get(step.id) ?? UNTRIED, attempt, chance);
    const { status } = state.progress;
    this.run.setStep(step.id, state, status === 'pending' ? 'step.retrying' : `step.${status}`);
    if (status !== 'pending') this.run.attach(attempt.endWrites);
  }

  private async untilSomethingHappens(until: number): Promise<void> {
    // A step may have ended during the last write.
    if (this.run.hasUnwrittenResults || this.crash) return;
    const hasNews = this.run.hasUnwrittenEvents;
    const delay = Math.min(until - Date.now(), hasNews ? NEWS_DELAY_MILLISECONDS : Infinity);
    const timedOut = await new Promise<boolean>((resolve) => {
      const timer = delay < this.remainingMs ? setTimeout(resolve, delay, true) : undefined;
      this.wake = () => {
        clearTimeout(timer);
        resolve(false);
      };
    });
    if (timedOut && hasNews) await this.write('continue');
  }

  /** Whether a step that was already waiting has been approved while this worker had the run. */
  private async catchUpOn(unapproved: readonly PlannedStep[]): Promise<boolean> {
    const asked = unapproved.filter(({ id }) => this.run.steps.has(id));
    if (asked.length === 0) return false;
    if (this.run.hasUnwrittenResults) await this.write('continue');
    const stored = await this.world.storedSteps();
    const approved = [...stored].filter(
      ([stepId, { progress }]) => progress.approval && asked.some(({ id }) => id === stepId),
    );
    for (const [stepId, state] of approved) this.run.steps.set(stepId, state);
    return approved.length > 0;
  }

  /** With nothing in flight, the run ends or gives up its slot. */
  private rest(move: Move): Promise<void> {
    if (move.type === 'complete' && this.frozen.size === 0 && !this.wasCutOff) {
      const { output, error } = resultOf(this.plan, this.run);
      return this.end(error, output);
    }
    if (this.remainingMs <= 0) {
      const message = `The run timed out: it passed its total_timeout of ${this.plan.config.total_timeout} s.`;
      return this.end({ code: 'total_timeout', message });
    }
    if (move.type === 'fail') {
      const { progress, content } = this.run.steps.get(move.step.id) ?? UNTRIED;
      const message = `Step "${move.step.id}" failed: ${content.error ?? ''}`;
      return this.end({ code: progress.faults.at(-1) ?? 'failed', message });
    }
    if (move.type === 'ask') return this.sleep(move.steps);
    if (move.type === 'complete') return this.sleep([]);
    const pauseMs = move.type === 'wait' ? Math.min(move.until - Date.now(), this.remainingMs) : 0;
    return this.write(new Date(Date.now() + pauseMs), Math.max(0, Math.ceil(pauseMs)));
  }

  /** Until a person approves a step, or an agent's pause ends. */
  private sleep(unapproved: readonly PlannedStep[]): Promise<void> {
    const waiting = { progress: { ...UNTRIED.progress, status: 'waiting' }, content: {} } as const;
    for (const { id } of unapproved) {
      if (!this.run.steps.has(id)) this.run.setStep(id, waiting, 'step.waiting');
    }
    this.run.setStatus('waiting', 'execution.waiting');
    return this.write('done');
  }

  end(error: Failure | undefined, output: RunOutput | null = null): Promise<void> {
    const status = error ? 'failed' : 'completed';
    this.run.setStatus(status, `execution.${status}`, {
      error: error ?? null,
      output_data: output,
      quality: qualityOf(this.plan, this.run, this.elapsedMs, error),
      completed_at: new Date(),
    });
    return this.write('done');
  }

  private write(next: Next, pauseMs = 0): Promise<void> {
    const change = this.run.takeChange({ elapsed_ms: this.elapsedMs + pauseMs });
    return this.world.checkpoint({ ...change, frozen: this.frozen }, next);
  }

  /** `error_handling: "continue"` forgives a step's own failure, but not the run's time-out. */
  private get wasCutOff(): boolean {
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
