import { ActionIcon, Button, Group, Stack } from '@mantine/core';
import { ArrowDown, ArrowUp, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { Section } from '../../ui/page';
import { isLoop } from './kinds';
import { outputOf } from './placeholders';
import { flattenDrafts, newStepDraft, type StepDraft } from './step-draft';
import { StepForm } from './step-form';

interface Props {
  readonly steps: readonly StepDraft[];
  readonly onChange: (steps: readonly StepDraft[]) => void;
  /** The placeholders that come from outside the list. */
  readonly placeholders: readonly string[];
  readonly error: Error | null;
  /** The loop that holds the list, if any: its number, such as `2`, and its place in the request. */
  readonly loop?: { readonly step: StepDraft; readonly number: string; readonly prefix: string };
  /** Shown beside the button that adds a step. */
  readonly children?: ReactNode;
}

function nextStep(steps: readonly StepDraft[], loop: StepDraft | undefined): StepDraft {
  const stem = String(loop?.typed.step_id ?? 'step');
  const all = flattenDrafts(steps);
  let number = steps.length + 1;
  while (all.some(({ typed }) => typed.step_id === `${stem}_${number}`)) number++;
  return newStepDraft({
    step_id: `${stem}_${number}`,
    prompt_template: '{previous_output}',
    agent_id: (steps.findLast(({ kind }) => kind === 'agent') ?? loop)?.typed.agent_id ?? '',
  });
}

/** Steps as a column of forms, with each loop's steps inside its own. */
export function StepList({
  steps,
  onChange,
  placeholders,
  error,
  loop,
  children,
}: Props): ReactNode {
  const cards = steps.map((step, index) => {
    const number = `${loop ? `${loop.number}.` : ''}${index + 1}`;
    const prefix = `${loop?.prefix ?? ''}steps[${index}].`;
    const others = steps.toSpliced(index, 1);
    const set = (changed: StepDraft): void => onChange(steps.with(index, changed));
    const known = [...placeholders, ...steps.slice(0, index).map(outputOf)];
    const actions = [
      ['Move up', ArrowUp, index > 0 && others.toSpliced(index - 1, 0, step)],
      ['Move down', ArrowDown, index < others.length && others.toSpliced(index + 1, 0, step)],
      ['Remove', Trash2, others.length > 0 && others],
    ] as const;
    return (
      <Section
        key={step.key}
        boxed
        title={`Step ${number}`}
        actions={actions.map(([label, Icon, result]) => (
          <ActionIcon
            key={label}
            variant="default"
            aria-label={label}
            disabled={!result}
            onClick={() => result && onChange(result)}
          >
            <Icon size={14} />
          </ActionIcon>
        ))}
      >
        <div role="group" aria-label={`Step ${number}`}>
          <StepForm
            step={step}
            onChange={set}
            placeholders={index > 0 ? [...known, 'previous_output'] : known}
            siblings={others.map(({ typed }) => String(typed.step_id))}
            error={error}
            prefix={prefix}
          />
        </div>
        {isLoop(step.kind) && (
          <StepList
            steps={step.steps}
            onChange={(inner) => set({ ...step, steps: inner })}
            placeholders={[...(step.kind === 'repeat' ? ['last'] : ['item', 'index']), ...known]}
            error={error}
            loop={{ step, number, prefix }}
          />
        )}
      </Section>
    );
  });
  return (
    <Stack className={loop && 'inner-steps'}>
      {cards}
      <Group gap="xs">
        <Button
          size="xs"
          variant="default"
          onClick={() => onChange([...steps, nextStep(steps, loop?.step)])}
        >
          {loop ? `Add a step inside step ${loop.number}` : 'Add a step'}
        </Button>
        {children}
      </Group>
    </Stack>
  );
}
