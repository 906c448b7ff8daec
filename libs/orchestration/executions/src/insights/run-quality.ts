import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { addUsage, NO_USAGE, type TokenUsage } from '#ai/models';
import { BAD_ANSWERS } from '../engine/plan/attempt-outcome.js';
import type { RunFailure, RunState } from '../engine/plan/run-state.js';

/** A step that stays within these scores full marks for cost. Tokens count when a price is unknown. */
const USD_PER_STEP = 0.05;
const TOKENS_PER_STEP = 10_000;

/** A run that went on past a failed tool call or item is no grade A, however smooth the rest was. */
const BEST_SCORE_WITH_FAILED_PARTS = 0.85;

const GRADES = { A: 0.9, B: 0.75, C: 0.6, D: 0.4 };

/** Each from 0 to 1. */
@ApiSchema({ name: 'Quality' })
export class RunQuality {
  @ApiProperty() readonly completeness!: number;
  @ApiProperty() readonly accuracy!: number;
  @ApiProperty() readonly efficiency!: number;
  @ApiProperty() readonly reliability!: number;
  @ApiProperty() readonly cost!: number;
  @ApiProperty({
    description: 'The mean of the five. At most 0.85 if a tool call or an item failed.',
  })
  readonly score!: number;
  @ApiProperty({ enum: [...Object.keys(GRADES), 'F'] }) readonly grade!: string;
  @ApiProperty() readonly below_threshold!: boolean;
}

function rounded(value: number): number {
  return Math.round(Math.min(1, Math.max(0, value)) * 1000) / 1000;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

export function gradeOf(score: number): string {
  return Object.entries(GRADES).find(([, from]) => score >= from)?.[0] ?? 'F';
}

/** What this run has paid for: steps that it kept from an earlier one are not counted again. */
export function totalUsage(steps: RunState['steps']): TokenUsage {
  return [...steps.values()]
    .filter(({ progress }) => !progress.reused)
    .reduce((total, { progress }) => addUsage(total, progress.usage), NO_USAGE);
}

/** Scores an ended run from its own facts. It says how the run went, not whether it is right. */
export function scoreQuality(run: RunState, elapsedMs: number, error?: RunFailure): RunQuality {
  const { plan } = run;
  const { per_step_timeout, total_timeout, quality_threshold } = plan.config;
  const steps = [...run.steps.values()].map(({ progress }) => progress);
  const completed = steps.filter(({ status }) => status === 'completed');
  const wanted = plan.steps.length - steps.filter(({ status }) => status === 'skipped').length;
  const share = (part: number, whole: number): number =>
    whole > 0 ? part / whole : wanted > 0 ? 0 : 1;

  const badAnswers = steps
    .flatMap(({ faults }) => faults)
    .filter((code) => BAD_ANSWERS.includes(code));
  const wholeAnswers = completed.filter(({ truncated }) => !truncated).length;
  const accuracy = share(wholeAnswers, completed.length + badAnswers.length);
  const timeUsed = Math.max(
    elapsedMs / total_timeout,
    ...steps.map(({ duration_ms }) => duration_ms / per_step_timeout),
  );
  const { cost_usd, total_tokens } = totalUsage(run.steps);
  const nested = sum(steps.map(({ nested_steps = 0 }) => nested_steps));
  const failedParts = sum(steps.map(({ failed_parts = 0 }) => failed_parts));
  const spent = cost_usd === null ? total_tokens / TOKENS_PER_STEP : cost_usd / USD_PER_STEP;

  const marks = {
    completeness: rounded(share(completed.length, wanted)),
    accuracy: error?.code === 'invalid_result' ? 0 : rounded(accuracy),
    efficiency: rounded(1 - timeUsed / 1000),
    reliability: rounded(
      share(
        completed.length + nested,
        sum(steps.map(({ attempts }) => attempts)) + nested + failedParts,
      ),
    ),
    cost: spent > 0 ? rounded((wanted + nested) / spent) : 1,
  };
  const score = Math.min(
    rounded(sum(Object.values(marks)) / 5),
    failedParts > 0 ? BEST_SCORE_WITH_FAILED_PARTS : 1,
  );
  return { score, grade: gradeOf(score), below_threshold: score < quality_threshold, ...marks };
}
