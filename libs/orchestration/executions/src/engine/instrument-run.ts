import type { PlannedStep } from '#orchestration/recipes';
import { instrument } from '#platform/observability';
import type { Execution } from '../store/execution.row.js';
import type { StepAttempt } from './plan/attempt-outcome.js';

/** One span for each lease of a run, in the trace of the request that started it. */
export function instrumentRun(
  { row }: Execution,
  work: () => Promise<Execution>,
): Promise<Execution> {
  return instrument(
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

export function instrumentStep(
  step: PlannedStep,
  attempt: number,
  work: () => Promise<StepAttempt>,
): Promise<StepAttempt> {
  return instrument(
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
