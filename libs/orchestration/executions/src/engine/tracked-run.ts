import type { StepList } from '#orchestration/recipes';
import { Statement } from '#platform/database';
import type { Execution, ExecutionRow } from '../store/execution.row.js';
import type { RunChange } from '../store/run-change.js';
import type {
  ExecutionStatus,
  RunState,
  StepState,
  StoredWait,
  TimelineEvent,
} from './plan/run-state.js';

/** A run in memory, and the changes to it that are not yet written. */
export class TrackedRun implements Execution, RunState {
  row: ExecutionRow;
  readonly steps: Map<string, StepState>;
  readonly retries?: readonly string[];
  private events: TimelineEvent[] = [];
  private changedSteps = new Map<string, StepState>();
  private closedWaits: string[] = [];
  private alongside: Statement[] = [];

  constructor(
    { row, steps, retries }: Execution,
    readonly plan: StepList,
    readonly outer?: RunState,
  ) {
    this.retries = retries;
    this.row = row;
    this.steps = new Map(steps);
  }

  get hasUnwrittenEvents(): boolean {
    return this.events.length > 0;
  }

  /** Whether anything other than a `step.started` event is unwritten. */
  get hasUnwrittenResults(): boolean {
    return this.changedSteps.size > 0 || this.events.some(({ type }) => type !== 'step.started');
  }

  get waits(): StoredWait[] {
    const waits: StoredWait[] = [];
    for (const { wait } of this.steps.values()) if (wait) waits.push(wait);
    return waits;
  }

  addEvent(type: string, step?: Pick<TimelineEvent, 'step_id' | 'attempt'>): void {
    this.events.push({ type, at: Date.now(), ...step });
  }

  setStep(stepId: string, state: StepState, event?: string): void {
    if (this.steps.get(stepId)?.wait && !state.wait) this.closedWaits.push(stepId);
    this.steps.set(stepId, state);
    this.changedSteps.set(stepId, state);
    if (event)
      this.addEvent(event, { step_id: stepId, attempt: state.progress.attempts || undefined });
  }

  /** Notes how many signals each step's wait has in the database. */
  setSignals(signalsOfStep: ReadonlyMap<string, number>): void {
    for (const [stepId, signals] of signalsOfStep) {
      const state = this.steps.get(stepId);
      if (state?.wait) this.steps.set(stepId, { ...state, wait: { ...state.wait, signals } });
    }
  }

  setStatus(status: ExecutionStatus, event: string, fields: Partial<ExecutionRow> = {}): void {
    this.row = { ...this.row, ...fields, status };
    this.addEvent(event);
  }

  addWritesToNextCheckpoint(statements: readonly Statement[]): void {
    this.alongside.push(...statements);
  }

  takeUnsavedChanges(fields: Partial<ExecutionRow> = {}): RunChange {
    const { events, changedSteps: steps, closedWaits, alongside, plan } = this;
    const timeline = [...this.row.timeline, ...events];
    this.row = { ...this.row, ...fields, timeline, updated_at: new Date() };
    this.events = [];
    this.changedSteps = new Map();
    this.closedWaits = [];
    this.alongside = [];
    return { row: this.row, plan, events, steps, closedWaits, alongside, waits: this.waits };
  }
}
