import { ApiProperty } from '@nestjs/swagger';
import { ToolUse } from '#agents/agents';
import { SourcePassage } from '#agents/tools';
import { TokenUsage } from '#ai/models';
import { PromptVersionRef } from '#ai/prompts';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { ApiNullable } from '#platform/http';
import { findJsonInText } from '#platform/json';
import type { Labels } from '../engine/plan/labels.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import { type Approval, hasEnded, INITIAL_STEP_STATE, STATUSES } from '../engine/plan/run-state.js';
import { RunQuality, totalUsage } from '../insights/run-quality.js';
import type { Execution } from '../store/execution.row.js';

export class StepResultView {
  @ApiProperty() step_id!: string;
  @ApiProperty({ description: "The step's place in the run. For a top-level step, its id." })
  path!: string;
  @ApiProperty() agent_id!: number;
  @ApiProperty({ enum: [...STATUSES, 'skipped'] }) status!: string;
  @ApiProperty() attempts!: number;
  @ApiNullable(String) prompt!: string | null;
  @ApiProperty({ description: 'The run is very large, so only the start of the prompt is shown.' })
  prompt_truncated!: boolean;
  @ApiNullable(String) output!: string | null;
  @ApiNullable('json', 'The output, parsed, when the step has a schema.')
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
  @ApiNullable(Object) approval!: Approval | null;
  @ApiProperty({ description: 'Its agent is paused or in training.' }) frozen!: boolean;
  @ApiProperty({ description: 'Kept from the run that this one retries.' }) reused!: boolean;
}

export class ExecutionView {
  @ApiProperty() id!: number;
  @ApiProperty() execution_id!: string;
  @ApiProperty() workspace_id!: string;
  @ApiProperty() recipe_id!: number;
  @ApiProperty() recipe_version!: number;
  @ApiProperty({ enum: STATUSES }) status!: string;
  @ApiNullable(Object, '`final_output` and `structured_output`.') output_data!: RunOutput | null;
  @ApiNullable(String) error_code!: string | null;
  @ApiNullable(String) error_message!: string | null;
  @ApiProperty({ description: 'The furthest step reached, from 0.' }) current_step!: number;
  @ApiNullable('json') input_data: unknown;
  @ApiProperty({ type: [StepResultView] }) step_results!: StepResultView[];
  @ApiProperty() usage!: TokenUsage;
  @ApiNullable(Number) quality_score!: number | null;
  @ApiNullable(RunQuality) quality!: RunQuality | null;
  @ApiProperty() triggered_by!: string;
  @ApiNullable(String) retry_of!: string | null;
  @ApiProperty({ type: [String], description: 'The runs that retry this one.' })
  retries!: readonly string[];
  @ApiProperty({ type: Object }) labels!: Labels;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
  @ApiNullable(Date) started_at!: Date | null;
  @ApiNullable(Date) completed_at!: Date | null;
  @ApiNullable(Number) total_duration_ms!: number | null;
}

/** Undefined for a step that the run has not reached. */
export function stepResultView(
  step: PlannedStep,
  { row, steps }: Execution,
): StepResultView | undefined {
  const latest = row.timeline.findLast(({ step_id }) => step_id === step.id)?.type;
  const isStarted = latest === 'step.started';
  const state = steps.get(step.id) ?? (latest ? INITIAL_STEP_STATE : undefined);
  if (!state) return undefined;
  const { progress, content } = state;
  let status: string = isStarted ? 'running' : progress.status;
  if (hasEnded(row.status) && ['running', 'pending', 'waiting'].includes(status)) {
    status =
      row.status === 'failed' && status === 'pending' && content.error ? 'failed' : 'cancelled';
  }
  const output = content.output ?? null;
  const isStructured = step.outputSchema && status === 'completed' && output !== null;
  return {
    step_id: step.id,
    path: step.id,
    agent_id: step.settings.agent_id,
    status,
    attempts: progress.attempts + Number(isStarted),
    prompt: content.prompt ?? null,
    prompt_truncated: content.prompt_truncated ?? false,
    output,
    structured_output: isStructured
      ? step.outputSchema.source.type === 'string'
        ? output
        : findJsonInText(output)
      : null,
    truncated: progress.truncated ?? false,
    error: content.error ?? null,
    model: content.model ?? null,
    usage: progress.usage,
    duration_ms: progress.duration_ms,
    tool_calls: content.tool_calls ?? [],
    reasoning: content.reasoning,
    sources: content.sources ?? [],
    system_prompt: content.system_prompt ?? null,
    retry_at: status === 'pending' && progress.retry_at ? new Date(progress.retry_at) : null,
    approval: progress.approval ?? null,
    frozen: latest === 'step.frozen' && status === 'pending',
    reused: progress.reused ?? false,
  };
}

export function executionView(execution: Execution, plan: RecipePlan): ExecutionView {
  const { row, steps } = execution;
  const { started_at, completed_at } = row;
  const results = plan.steps.map((step) => stepResultView(step, execution));
  return {
    id: row.id,
    execution_id: row.execution_id,
    workspace_id: row.workspace_id,
    recipe_id: row.recipe_id,
    recipe_version: row.recipe_version,
    status: row.status,
    output_data: row.output_data,
    error_code: row.error?.code ?? null,
    error_message: row.error?.message ?? null,
    current_step: Math.max(
      0,
      results.findLastIndex((result) => result !== undefined),
    ),
    input_data: row.input_data,
    step_results: results.filter((result) => result !== undefined),
    usage: totalUsage({ input: row.input_data, steps }),
    quality_score: row.quality?.score ?? null,
    quality: row.quality,
    triggered_by: row.triggered_by,
    retry_of: row.retry_of,
    retries: execution.retries ?? [],
    labels: row.labels ?? {},
    created_at: row.created_at,
    updated_at: row.updated_at,
    started_at,
    completed_at,
    total_duration_ms: started_at && completed_at && completed_at.getTime() - started_at.getTime(),
  };
}

export type ExecutionSummaryView = Omit<
  ExecutionView,
  'input_data' | 'output_data' | 'step_results'
>;

export function executionSummaryView(execution: Execution, plan: RecipePlan): ExecutionSummaryView {
  // JSON leaves out what is undefined.
  const texts = { input_data: undefined, output_data: undefined, step_results: undefined };
  return { ...executionView(execution, plan), ...texts };
}
