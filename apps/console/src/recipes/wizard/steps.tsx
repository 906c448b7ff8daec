import type { ReactNode } from 'react';
import { NewAgent } from '../../agents/new-agent';
import { propertiesOf } from '../input-schema';
import type { StepDraft } from '../steps/step-draft';
import { StepList } from '../steps/step-list';
import { objectSoFar, type Part } from './draft';

/** Gives the agent to every step that has none. */
function withAgent(steps: readonly StepDraft[], id: number): StepDraft[] {
  return steps.map((step) => ({
    ...step,
    typed: step.typed.agent_id ? step.typed : { ...step.typed, agent_id: String(id) },
    steps: withAgent(step.steps, id),
  }));
}

export function Steps({ draft: { basics, steps }, change, error }: Part): ReactNode {
  const inputs = propertiesOf(objectSoFar(basics.inputs)).map(([name]) => `input.${name}`);
  return (
    <StepList
      steps={steps}
      onChange={(changed) => change({ steps: changed })}
      placeholders={['input', ...inputs]}
      error={error}
    >
      <NewAgent onMade={(id) => change({ steps: withAgent(steps, id) })} />
    </StepList>
  );
}
