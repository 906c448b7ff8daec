import { instrument } from '#platform/observability';
import { StepContext } from '../steps/step-handler.js';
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
        'galley.execution.parent_id': row.parent_id ?? undefined,
      },
      outcomeOf: ({ row: { status, error } }) => ({
        error: error?.code,
        attributes: { 'galley.execution.status': status },
      }),
    }),
    work,
  );
}

export function instrumentStep<Attempt extends StepAttempt>(
  { step, before }: StepContext,
  work: () => Promise<Attempt>,
): Promise<Attempt> {
  return instrument<Attempt>(
    () => ({
      kind: 'step',
      name: step.kind === 'agent' ? 'invoke_agent' : `step ${step.kind}`,
      attributes: {
        ...(step.kind === 'agent' && {
          'gen_ai.operation.name': 'invoke_agent',
          'gen_ai.agent.id': String(step.settings.agent_id),
        }),
        'galley.step.id': step.id,
        'galley.step.kind': step.kind,
        'galley.step.attempt': before.progress.attempts + 1,
      },
      outcomeOf: ({ outcome }) => ({
        error: outcome.status === 'failed' ? outcome.failure.code : undefined,
      }),
    }),
    work,
  );
}
