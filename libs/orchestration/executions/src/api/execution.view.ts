import { ApiProperty } from '@nestjs/swagger';
import { TokenUsage } from '#ai/models';
import type { StepList } from '#orchestration/recipes';
import { ApiNullable } from '#platform/http';
import type { Labels } from '../engine/plan/labels.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import { STATUSES } from '../engine/plan/run-state.js';
import { runPathOf } from '../engine/plan/step-path.js';
import { RunQuality, totalUsage } from '../insights/run-quality.js';
import type { Execution } from '../store/execution.row.js';
import { stepResultView, StepResultView } from './step-result.view.js';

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
  @ApiNullable(String, 'For an item, a round or a sub-recipe: the run that started it.')
  parent_execution_id!: string | null;
  @ApiNullable(String, "A child run's place in its root run, such as `enrich[17]`.") path!:
    string | null;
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

export function executionView(execution: Execution, plan: StepList): ExecutionView {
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
    usage: totalUsage(steps),
    quality_score: row.quality?.score ?? null,
    quality: row.quality,
    triggered_by: row.triggered_by,
    parent_execution_id: row.parent_id,
    path: runPathOf(row),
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

export function executionSummaryView(execution: Execution, plan: StepList): ExecutionSummaryView {
  // JSON leaves out what is undefined.
  const texts = { input_data: undefined, output_data: undefined, step_results: undefined };
  return { ...executionView(execution, plan), ...texts };
}
