import type { Statement } from '#platform/database';
import type { RunChange } from '../store/execution.repository.js';
import type { Execution, ExecutionRow } from '../store/execution.row.js';
import type { ExecutionStatus, RunState, StepState, TimelineEvent } from './plan/run-state.js';

/** A run in memory, and the changes to it that are not yet written. */
export class TrackedRun implements Execution, RunState {
  row: ExecutionRow;
  readonly steps: Map<string, StepState>;
  readonly retries?: readonly string[];
  private events: TimelineEvent[] = [];
  private changedSteps = new Map<string, StepState>();
  private alongside: Statement[] = [];

  constructor({ row, steps, retries }: Execution) {
    this.retries = retries;
    this.row = row;
    this.steps = new Map(steps);
  }

  get input(): unknown {
    return this.row.input_data;
  }

  get hasUnwrittenEvents(): boolean {
    return this.events.length > 0;
  }

  /** Whether anything other than a `step.started` event is unwritten. */
  get hasUnwrittenResults(): boolean {
    return this.changedSteps.size > 0 || this.events.some(({ type }) => type !== 'step.started');
  }

  addEvent(type: string, step?: Pick<TimelineEvent, 'step_id' | 'attempt'>): void {
    this.events.push({ type, at: Date.now(), ...step });
  }

  setStep(stepId: string, state: StepState, event: string): void {
    this.steps.set(stepId, state);
    this.changedSteps.set(stepId, state);
    this.addEvent(event, { step_id: stepId, attempt: state.progress.attempts || undefined });
  }

  setStatus(status: ExecutionStatus, event: string, fields: Partial<ExecutionRow> = {}): void {
    this.row = { ...this.row, ...fields, status };
    this.addEvent(event);
  }

  addWritesToNextCheckpoint(statements: readonly Statement[]): void {
    this.alongside.push(...statements);
  }

  takeUnsavedChanges(fields: Partial<ExecutionRow> = {}): RunChange {
    const { events, changedSteps: steps, alongside } = this;
    const timeline = [...this.row.timeline, ...events];
    this.row = { ...this.row, ...fields, timeline, updated_at: new Date() };
    this.events = [];
    this.changedSteps = new Map();
    this.alongside = [];
    return { row: this.row, events, steps, alongside };
  }
}
