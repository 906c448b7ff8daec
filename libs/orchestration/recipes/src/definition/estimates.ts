import type { RecipeDefinition } from './definition.dto.js';
import type { PlannedStep } from './planned-step.js';
import { planSteps } from './recipe-plan.js';
import type { Syntax } from './reference.js';
import { flattenSteps } from './step-tree.js';

const LEVELS = { simple: 25, moderate: 50, complex: 75, advanced: 100 };
const SCHEDULE_POINTS: Partial<Record<string, number>> = { cron: 5, trigger: 10 };

export function complexityOf(
  { steps, execution_config: { mode, max_retries, quality_threshold } }: RecipeDefinition,
  scheduleType: string,
): { complexity_score: number; complexity_level: string } {
  const points =
    Math.min(40, flattenSteps(steps).length * 8) +
    steps.filter((step) => step.pass_to).length * 5 +
    (mode === 'parallel' ? 10 : 0) +
    (max_retries > 5 ? 10 : max_retries > 2 ? 5 : 0) +
    (quality_threshold > 0.8 ? 5 : 0) +
    (SCHEDULE_POINTS[scheduleType] ?? 0);
  const score = Math.min(100, points);
  const [level = ''] = Object.entries(LEVELS).find(([, upTo]) => score <= upTo) ?? [];
  return { complexity_score: score, complexity_level: level };
}

/** How many steps run one after another, when each takes as long as the others. */
function countSequentialRounds(steps: readonly PlannedStep[], parallelLimit: number): number {
  const done = new Set<string>();
  let rounds = 0;
  for (; done.size < steps.length; rounds++) {
    const ready = steps.filter(
      ({ id, after }) => !done.has(id) && after.every((other) => done.has(other)),
    );
    for (const { id } of ready.slice(0, parallelLimit)) done.add(id);
  }
  return rounds;
}

/** In seconds, if every step takes its whole time-out once. */
export function maxRunSeconds(definition: RecipeDefinition, syntax: Syntax): number {
  const { mode, parallel_limit, per_step_timeout, total_timeout } = definition.execution_config;
  const rounds =
    mode === 'sequential'
      ? definition.steps.length
      : countSequentialRounds(planSteps(definition, syntax), parallel_limit);
  return Math.min(total_timeout, rounds * per_step_timeout);
}
