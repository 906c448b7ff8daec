import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { showValue } from '../../api/codecs';
import { Quiet } from '../../ui/page';
import { conditionDraftOf, describeCondition } from './condition';
import { inOrder, KIND_LABELS, type Step } from './kinds';

interface Props {
  readonly steps: readonly Step[];
  readonly agentName: (id: number) => string | undefined;
  readonly recipeName: (reference: unknown) => string | undefined;
}

function describeStep(step: Step, recipeName: Props['recipeName']): unknown[] {
  switch (step.kind) {
    case 'http': {
      const { method, url, ...rest } = step.request;
      return [`${method} ${url}`, Object.keys(rest).length > 0 ? rest : undefined];
    }
    case 'tool':
      return [step.tool, step.arguments];
    case 'code':
      return [step.code];
    case 'human':
      return [step.message, step.value];
    case 'wait':
      if (step.event) return [`For the event ${step.event.name}`];
      return [step.until ? `Until ${step.until}` : `For ${showValue(step.seconds)} seconds`];
    case 'for_each':
      return [step.items];
    case 'repeat':
      return [`Until ${describeCondition(conditionDraftOf(step.until))}`];
    case 'recipe':
      return [recipeName(step.recipe) ?? step.recipe, step.input];
    default:
      return [step.prompt_template];
  }
}

/** What each step does, to be read and not edited. */
export function StepOutline({ steps, ...names }: Props): ReactNode {
  return inOrder(steps).map((step) => (
    <Stack key={step.step_id} gap={4}>
      <Quiet>
        {[
          step.step_id,
          'agent_id' in step ? names.agentName(step.agent_id) : KIND_LABELS[step.kind],
          step.when && `only when ${describeCondition(conditionDraftOf(step.when))}`,
          step.requires_approval && 'needs approval',
        ]
          .filter(Boolean)
          .join(' · ')}
      </Quiet>
      <pre>
        {describeStep(step, names.recipeName)
          .filter((part) => part !== undefined)
          .map((part) => (typeof part === 'string' ? part : showValue(part)))
          .join('\n')}
      </pre>
      {'steps' in step && (
        <Stack gap="xs" className="nested">
          <StepOutline steps={step.steps} {...names} />
        </Stack>
      )}
    </Stack>
  ));
}
