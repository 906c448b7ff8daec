import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { RecipeLearningData, RecipePlan } from '#orchestration/recipes';
import { ApiNullable } from '#platform/http';

/**
 * A fault rarer than this share is ignored. A step is called slow only after the number of runs
 * below.
 */
const MIN_SHARE_OF_RUNS = 0.05;
const MIN_RUNS_FOR_SPEED = 3;
const NEAR_TIMEOUT = 0.8;
const BOTTLENECK = { share: 0.7, milliseconds: 1000 };

@ApiSchema({ name: 'Suggestion' })
export class RecipeSuggestion {
  @ApiProperty({ description: 'An error code, `truncated`, `near_timeout` or `bottleneck`.' })
  type!: string;
  @ApiNullable(String, 'Null when it concerns the whole run.') step_id!: string | null;
  @ApiProperty({ description: 'What happened, how often, and what to try.' }) message!: string;
  @ApiProperty({ type: Object, description: 'The pattern behind it.' }) evidence!: object;
}

const ADVICE: Partial<Record<string, [happened: string, remedy: string]>> = {
  timeout: ['timed out', 'Raise per_step_timeout, or give it a faster model.'],
  total_timeout: ['passed its total_timeout', 'Raise that, or run steps in parallel.'],
  invalid_output: [
    'missed its output_schema',
    'Show the format in the template, or set error_handling to "retry".',
  ],
  invalid_result: [
    "missed the recipe's outputs",
    'Give the last step that schema as its output_schema.',
  ],
  empty_output: ['got an empty answer', 'Raise max_tokens, or set error_handling to "retry".'],
  missing_value: [
    'lacked a value for its template',
    'Declare it in inputs, as required or as optional.',
  ],
  provider_error: [
    'was refused by its provider',
    "Check the agent's model, or add fallback_models.",
  ],
  provider_unreachable: [
    'could not reach its provider',
    'Raise max_retries, or add fallback_models.',
  ],
  tool_limit: ['kept calling tools', "Say in the agent's persona when to stop and answer."],
};

function seconds(milliseconds: number): string {
  return `${Number((milliseconds / 1000).toFixed(milliseconds < 10_000 ? 1 : 0))} s`;
}

export function suggestionsFrom(plan: RecipePlan, data: RecipeLearningData): RecipeSuggestion[] {
  const subject = (id: string | null): string =>
    id === null
      ? 'The run'
      : `Step ${plan.steps.findIndex((step) => step.id === id) + 1} ("${id}")`;
  const suggestions: RecipeSuggestion[] = [];
  const suggest = (type: string, evidence: { step_id: string | null }, finding: string): void => {
    const { step_id } = evidence;
    suggestions.push({ type, step_id, message: `${subject(step_id)} ${finding}`, evidence });
  };

  for (const pattern of data.failure_patterns) {
    const { step_id, code, runs, of_runs } = pattern;
    if (runs < of_runs * MIN_SHARE_OF_RUNS) continue;
    const [happened, remedy] = ADVICE[code] ?? [
      `failed with ${code}`,
      'Those runs give the cause.',
    ];
    const speed = data.performance_patterns.find((other) => other.step_id === step_id);
    const success = speed
      ? `its slowest success took ${seconds(speed.slowest_ms)}`
      : 'it never succeeded';
    const aside = code === 'timeout' ? `; ${success}` : '';
    suggest(code, pattern, `${happened} in ${runs} of ${of_runs} runs${aside}. ${remedy}`);
  }
  for (const pattern of data.success_patterns) {
    const { truncated, of_runs } = pattern;
    if (truncated < of_runs * MIN_SHARE_OF_RUNS) continue;
    suggest(
      'truncated',
      pattern,
      `was cut short in ${truncated} of ${of_runs} runs. Raise max_tokens.`,
    );
  }

  const limitMs = plan.config.per_step_timeout * 1000;
  const totalMs = data.performance_patterns.reduce((total, { median_ms }) => total + median_ms, 0);
  for (const pattern of data.performance_patterns) {
    const { runs, median_ms, slowest_ms } = pattern;
    if (runs < MIN_RUNS_FOR_SPEED) continue;
    if (slowest_ms >= limitMs * NEAR_TIMEOUT) {
      suggest(
        'near_timeout',
        pattern,
        `took up to ${seconds(slowest_ms)} of its ${seconds(limitMs)} in ${runs} runs. Raise per_step_timeout.`,
      );
    }
    const dominates = median_ms >= Math.max(BOTTLENECK.milliseconds, totalMs * BOTTLENECK.share);
    if (dominates && data.performance_patterns.length > 1) {
      suggest(
        'bottleneck',
        pattern,
        `takes ${seconds(median_ms)} of the steps' ${seconds(totalMs)}, at the median of ${runs} runs. Try a faster model there.`,
      );
    }
  }
  return suggestions;
}
