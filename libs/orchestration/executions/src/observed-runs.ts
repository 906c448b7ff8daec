import type { PlannedStep } from '#orchestration/recipes';
import { observed } from '#platform/observability';
import type { Execution } from './execution.row.js';
import type { Attempt } from './plan/attempt-outcome.js';

/** One worker's stretch of a run, in the trace of the request that started it. */
export function observedRun(
  { row }: Execution,
  work: () => Promise<Execution>,
): Promise<Execution> {
  return observed(
    () => ({
      kind: 'run',
      name: 'run',
      parent: row.trace_parent,
      attributes: {
        'gen_ai.operation.name': 'invoke_workflow',
        'galley.workspace.id': row.workspace_id,
        'galley.execution.id': row.execution_id,
        'galley.recipe.id': row.recipe_id,
      },
      outcomeOf: ({ row: { status, error } }) => ({
        error: error?.code,
        attributes: { 'galley.execution.status': status },
      }),
    }),
    work,
  );
}

export function observedStep(
  step: PlannedStep,
  attempt: number,
  work: () => Promise<Attempt>,
): Promise<Attempt> {
  return observed(
    () => ({
      kind: 'step',
      name: 'invoke_agent',
      attributes: {
        'gen_ai.operation.name': 'invoke_agent',
        'gen_ai.agent.id': String(step.settings.agent_id),
        'galley.step.id': step.id,
        'galley.step.attempt': attempt,
      },
      outcomeOf: ({ failure }) => ({ error: failure?.code }),
    }),
    work,
  );
}
