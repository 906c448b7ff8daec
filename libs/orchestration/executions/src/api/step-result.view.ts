import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ToolUse } from '#agents/agents';
import { SourcePassage } from '#agents/tools';
import { TokenUsage } from '#ai/models';
import { PromptVersionRef } from '#ai/prompts';
import { type PlannedStep, STEP_KINDS, type StepKind } from '#orchestration/recipes';
import { ApiNullable } from '#platform/http';
import {
  type ChildRunCounts,
  hasEnded,
  hasStepEnded,
  INITIAL_STEP_STATE,
  STATUSES,
  type StepDecision,
  type StepState,
  type TestedCondition,
  WAIT_TYPES,
} from '../engine/plan/run-state.js';
import { stepPathOf } from '../engine/plan/step-path.js';
import { structuredOutputOf } from '../engine/plan/values.js';
import type { Execution, ExecutionRow } from '../store/execution.row.js';

class WaitView {
  @ApiProperty({ enum: WAIT_TYPES }) type!: string;
  @ApiNullable(Date, 'When the step goes on at the latest.') until!: Date | null;
}

@ApiSchema({ name: 'TestedCondition' })
class TestedConditionView {
  @ApiNullable('json') when: unknown;
  @ApiProperty({ type: Object, description: 'The value at each of its paths.' }) values!: Readonly<
    Record<string, unknown>
  >;
}

@ApiSchema({ name: 'ChildRunCounts' })
class ChildRunCountsView {
  @ApiProperty() total!: number;
  @ApiProperty() completed!: number;
  @ApiProperty() failed!: number;
}

export class StepResultView {
  @ApiProperty() step_id!: string;
  @ApiProperty({ description: "The step's place in the run. For a top-level step, its id." })
  path!: string;
  @ApiProperty({
    description: 'The run that has the step. Inside a loop or a sub-recipe, a child run.',
  })
  execution_id!: string;
  @ApiProperty({ enum: STEP_KINDS }) kind!: StepKind;
  @ApiProperty({ description: '0 for a step of another kind.' }) agent_id!: number;
  @ApiProperty({ enum: [...STATUSES, 'skipped'] }) status!: string;
  @ApiProperty() attempts!: number;
  @ApiNullable(String) prompt!: string | null;
  @ApiProperty({ description: 'Only the start of the prompt or the input is shown.' })
  prompt_truncated!: boolean;
  @ApiNullable('json', 'What a step of another kind than `agent` is given, such as its request.')
  input: unknown;
  @ApiNullable(String) output!: string | null;
  @ApiNullable('json', 'The output, parsed, when it is JSON or the step has a schema.')
  structured_output: unknown;
  @ApiProperty({ description: 'The model stopped at its token limit.' }) truncated!: boolean;
  @ApiNullable(String) error!: string | null;
  @ApiNullable(String) model!: string | null;
  @ApiProperty() usage!: TokenUsage;
  @ApiProperty() duration_ms!: number;
  @ApiProperty({ type: [ToolUse] }) tool_calls!: readonly ToolUse[];
  @ApiProperty({ required: false, description: 'If the model shows any.' }) reasoning?: string;
  @ApiProperty({ type: [SourcePassage] }) sources!: readonly SourcePassage[];
  @ApiNullable(PromptVersionRef, "The version, when its agent's persona names a prompt.")
  system_prompt!: PromptVersionRef | null;
  @ApiNullable(Date) retry_at!: Date | null;
  @ApiNullable(Object) approval!: StepDecision | null;
  @ApiNullable(WaitView) waiting_for!: WaitView | null;
  @ApiNullable(TestedConditionView, 'The `when` that skipped it, or the `until` that never held.')
  condition!: TestedCondition | null;
  @ApiProperty({ type: [String], description: 'What its code printed.' }) logs!: readonly string[];
  @ApiNullable(ChildRunCountsView, "A loop's items or rounds.") child_runs!: ChildRunCounts | null;
  @ApiNullable(String, "A sub-recipe's run, or the latest round.") child_execution_id!:
    string | null;
  @ApiProperty({ description: 'Its agent is paused or in training.' }) frozen!: boolean;
  @ApiProperty({ description: 'Kept from the run that this one retries.' }) reused!: boolean;
}

function statusOf(state: StepState, row: ExecutionRow, isStarted: boolean): string {
  const { progress, content, wait } = state;
  if (hasStepEnded(state)) return progress.status;
  if (hasEnded(row.status)) {
    return row.status === 'failed' && !isStarted && progress.status === 'pending' && content.error
      ? 'failed'
      : 'cancelled';
  }
  // A child run can go on without waking its parent.
  if (wait?.type === 'children') return row.status === 'waiting' ? 'waiting' : 'running';
  return isStarted ? 'running' : progress.status;
}

/** Undefined for a step that the run has not reached. */
export function stepResultView(
  step: PlannedStep,
  { row, steps }: Execution,
): StepResultView | undefined {
  const latest = row.timeline.findLast(
    ({ step_id, type }) => step_id === step.id && type.startsWith('step.'),
  )?.type;
  const isStarted = latest === 'step.started';
  const state = steps.get(step.id) ?? (latest ? INITIAL_STEP_STATE : undefined);
  if (!state) return undefined;
  const { progress, content } = state;
  const status = statusOf(state, row, isStarted);
  const wait = isStarted || hasEnded(row.status) ? undefined : state.wait;
  const until = wait?.until === undefined ? null : new Date(wait.until);
  const output = content.output ?? null;
  return {
    step_id: step.id,
    path: stepPathOf(row, step.id),
    execution_id: row.execution_id,
    kind: step.kind,
    agent_id: step.kind === 'agent' ? step.settings.agent_id : 0,
    status,
    attempts: progress.attempts + Number(isStarted),
    prompt: content.prompt ?? null,
    prompt_truncated: content.prompt_truncated ?? false,
    input: content.input ?? null,
    output,
    structured_output:
      status === 'completed' && output !== null
        ? (structuredOutputOf(step, content) ?? null)
        : null,
    truncated: progress.truncated ?? false,
    error: content.error ?? null,
    model: content.model ?? null,
    usage: progress.usage,
    duration_ms: progress.duration_ms + (progress.waited_ms ?? 0),
    tool_calls: content.tool_calls ?? [],
    reasoning: content.reasoning,
    sources: content.sources ?? [],
    system_prompt: content.system_prompt ?? null,
    retry_at: wait?.type === 'retry' ? until : null,
    approval: progress.approval ?? null,
    waiting_for:
      wait && (wait.type === 'children' || wait.signals <= wait.seen)
        ? { type: wait.type, until }
        : null,
    condition: content.condition ?? null,
    logs: content.logs ?? [],
    child_runs: content.child_runs ?? null,
    child_execution_id: content.child_execution_id ?? null,
    frozen: wait?.type === 'agent',
    reused: progress.reused ?? false,
  };
}
