import type { Statement } from '#platform/database';
import type { Change } from './execution-store.js';
import type { Execution, ExecutionRow } from './execution.row.js';
import type { Run, Status, StepState, TimelineEvent } from './plan/run.js';

/** A run in memory, and the changes to it that are not yet written. */
export class RunJournal implements Execution, Run {
  row: ExecutionRow;
  readonly steps: Map<string, StepState>;
  private events: TimelineEvent[] = [];
  private changedSteps = new Map<string, StepState>();
  private alongside: Statement[] = [];

  constructor({ row, steps }: Execution) {
    this.row = row;
    this.steps = new Map(steps);
  }

  get input(): unknown {
    return this.row.input_data;
  }

  get hasUnwrittenEvents(): boolean {
    return this.events.length > 0;
  }

  /** Whether a crash now would lose more than the news that a step has started. */
  get hasUnwrittenResults(): boolean {
    return this.changedSteps.size > 0 || this.events.some(({ type }) => type !== 'step.started');
  }

  note(type: string, step?: Pick<TimelineEvent, 'step_id' | 'attempt'>): void {
    this.events.push({ type, at: Date.now(), ...step });
  }

  setStep(stepId: string, state: StepState, event: string): void {
    this.steps.set(stepId, state);
    this.changedSteps.set(stepId, state);
    this.note(event, { step_id: stepId, attempt: state.progress.attempts || undefined });
  }

  setStatus(status: Status, event: string, fields: Partial<ExecutionRow> = {}): void {
    this.row = { ...this.row, ...fields, status };
    this.note(event);
  }

  attach(statements: readonly Statement[]): void {
    this.alongside.push(...statements);
  }

  takeChange(fields: Partial<ExecutionRow> = {}): Change {
    const { events, changedSteps: steps, alongside } = this;
    const timeline = [...this.row.timeline, ...events];
    this.row = { ...this.row, ...fields, timeline, updated_at: new Date() };
    this.events = [];
    this.changedSteps = new Map();
    this.alongside = [];
    return { row: this.row, events, steps, alongside };
  }
}
