import { StoredJournal } from '#agents/agents';
import { ApprovalGate } from '#agents/approvals';
import { TokenUsage } from '#ai/models';
import type { PlannedStep, Reference, StepKind } from '#orchestration/recipes';
import { Statement } from '#platform/database';
import { type JsonTemplate, TemplateFiller } from '#platform/templates';
import { Timeout } from '#platform/timeout';
import type { AttemptFacts, StepOutcome } from '../engine/plan/attempt-outcome.js';
import { acceptedValue, toStoredOutput } from '../engine/plan/outputs.js';
import {
  INITIAL_STEP_STATE,
  type StepContent,
  StepError,
  type StepState,
} from '../engine/plan/run-state.js';
import { shortened } from '../engine/plan/size-limit.js';
import { StepValues } from '../engine/plan/values.js';
import { TrackedRun } from '../engine/tracked-run.js';
import type { StepKey } from '../store/execution-query.repository.js';

/** A longer input is stored only in part. Nothing reads a stored input but people. */
const STORED_INPUT_CHARACTERS = 100_000;
/** Timers can fire slightly early, and a step must not time out before its run's time is up. */
const TIMER_SLACK_MILLISECONDS = 2;

/** One kind of step. */
export interface StepHandler<Kind extends StepKind = StepKind> {
  readonly kind: Kind;
  /**
   * Fills the step's templates in, and records what it is about to do. It has no side effect, so it
   * also serves to show an approver what they approve. Calling its result does the work.
   */
  prepare(context: StepContext<Kind>): () => Promise<StepOutcome>;
}

/** What one attempt is given from outside. */
export interface AttemptResources {
  readonly signal: AbortSignal;
  readonly limitMs: number;
  readonly journal: StoredJournal;
  readonly approvals: ApprovalGate;
}

/** One attempt at one step: what it can read, and what it has recorded so far. */
export class StepContext<Kind extends StepKind = StepKind> {
  readonly values: StepValues;
  /** The step's state before this attempt. */
  readonly before: StepState;
  /** They commit with the attempt's outcome, unless that is a failure. */
  readonly writes: Statement[] = [];
  /** Stored however the attempt ends, since the recipe's author needs to see how far it got. */
  readonly content: StepContent = {};
  readonly facts: AttemptFacts = {};
  childUsage?: TokenUsage;
  /** What the step is given, whole. */
  input: unknown;

  constructor(
    readonly run: TrackedRun,
    readonly step: PlannedStep<Kind>,
    readonly resources: AttemptResources,
  ) {
    this.values = new StepValues(step as PlannedStep, run);
    this.before = run.steps.get(step.id) ?? INITIAL_STEP_STATE;
  }

  get key(): StepKey {
    return { execution_id: this.run.row.execution_id, step_id: this.step.id };
  }

  record(content: StepContent): void {
    Object.assign(this.content, content);
  }

  recordInput<T>(input: T): T {
    this.input = input;
    const stored = shortened(input, STORED_INPUT_CHARACTERS);
    this.record({ input: stored, prompt_truncated: stored !== input || undefined });
    return input;
  }

  noteFacts(facts: AttemptFacts): void {
    Object.assign(this.facts, facts);
  }

  fillJson(template: JsonTemplate<Reference>): unknown {
    return new TemplateFiller(this.values).fillJson(template);
  }

  /** Ends the step with a result, which must match its `output_schema`. */
  complete(result: unknown): StepOutcome {
    this.record(toStoredOutput(result));
    const value = acceptedValue(result, this.step as PlannedStep);
    if (value !== result) this.record(toStoredOutput(value));
    return { status: 'completed' };
  }

  /** The attempt's time limit. Declare it with `using`. */
  startTimeout(): Timeout {
    const { limitMs, signal } = this.resources;
    const reason = (): Error =>
      new StepError(
        'timeout',
        `The step timed out after ${Math.round(limitMs / 100) / 10} s.`,
        true,
      );
    return new Timeout(limitMs + TIMER_SLACK_MILLISECONDS, { parent: signal, reason });
  }
}
