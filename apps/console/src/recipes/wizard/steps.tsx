import { ActionIcon, Button, Group, Stack } from '@mantine/core';
import { ArrowDown, ArrowUp, Trash2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { NewAgent } from '../../agents/new-agent';
import type { Typed } from '../../api/codecs';
import { ALL, useApi } from '../../api/queries';
import { faultAt, type Field, Fields } from '../../ui/fields';
import { Quiet, Section } from '../../ui/page';
import { propertiesOf } from '../input-schema';
import { newStepDraft, type StepDraft } from '../steps/step-draft';
import { objectSoFar, type Part } from './draft';

const MORE: Field<Typed>[] = [
  {
    name: 'error_handling',
    label: 'If it fails',
    choices: [
      { value: 'stop', label: 'Stop the run' },
      { value: 'continue', label: 'Go on' },
      { value: 'retry', label: 'Also retry an empty or invalid answer, then stop' },
    ],
  },
  {
    name: 'expected_output',
    label: 'Expected output',
    kind: 'long',
    hint: 'Tells the model what kind of answer you want.',
  },
  {
    name: 'output_schema',
    label: 'Output schema',
    kind: 'json',
    hint: 'Asks for JSON, and checks it.',
  },
];

function Step({
  draft,
  change,
  error,
  step,
  index,
}: Part & { step: StepDraft; index: number }): ReactNode {
  const { steps } = draft;
  const agents = useApi('GET /api/agents', ALL).data?.items ?? [];
  const prefix = `steps[${index}].`;
  const set = (typed: Typed): void => change({ steps: steps.with(index, { ...step, typed }) });
  const bound = { values: step.typed, onChange: set, error, prefix };
  const others = steps.toSpliced(index, 1);
  const moveTo = (place: number): void => change({ steps: others.toSpliced(place, 0, step) });
  const placeholders = [
    'input',
    ...propertiesOf(objectSoFar(draft.basics.inputs)).map(([name]) => `input.${name}`),
    ...(index > 0 ? ['previous_output'] : []),
    ...steps.slice(0, index).map(({ typed }) => `steps.${String(typed.step_id)}.output`),
  ].map((name) => `{${name}}`);
  const receivers = [
    ...new Set(['', step.typed.pass_to, ...others.map(({ typed }) => typed.step_id)]),
  ].map(String);
  const more: Field<Typed>[] = [
    ...MORE,
    {
      name: 'pass_to',
      label: 'Hand its answer to',
      choices: receivers.map((value) => ({ value, label: value || 'No step in particular' })),
    },
  ];
  const agentChoices = agents.map(({ id, name, status }) => ({
    value: String(id),
    label: status === 'active' ? name : `${name} (${status})`,
  }));
  return (
    <Section
      boxed
      title={`Step ${index + 1}`}
      actions={
        <>
          <ActionIcon
            variant="default"
            aria-label="Move up"
            disabled={index === 0}
            onClick={() => moveTo(index - 1)}
          >
            <ArrowUp size={14} />
          </ActionIcon>
          <ActionIcon
            variant="default"
            aria-label="Move down"
            disabled={index === others.length}
            onClick={() => moveTo(index + 1)}
          >
            <ArrowDown size={14} />
          </ActionIcon>
          <ActionIcon
            variant="default"
            aria-label="Remove"
            disabled={others.length === 0}
            onClick={() => change({ steps: others })}
          >
            <Trash2 size={14} />
          </ActionIcon>
        </>
      }
    >
      {step.kind !== 'agent' ? (
        <Quiet>{step.typed.step_id} is kept as it is.</Quiet>
      ) : (
        <>
          <Group grow align="start">
            <Fields
              {...bound}
              fields={[
                { name: 'step_id', label: 'Step name', required: true },
                {
                  name: 'agent_id',
                  label: 'Agent',
                  required: true,
                  choices: [{ value: '', label: 'Choose…' }, ...agentChoices],
                },
              ]}
            />
          </Group>
          <Fields
            {...bound}
            fields={[{ name: 'prompt_template', label: 'Prompt', kind: 'long', required: true }]}
          />
          <Group gap={6}>
            <Quiet>Insert</Quiet>
            {placeholders.map((text) => (
              <Button
                key={text}
                size="compact-xs"
                variant="default"
                ff="monospace"
                fw={400}
                onClick={() =>
                  set({ ...step.typed, prompt_template: String(step.typed.prompt_template) + text })
                }
              >
                {text}
              </Button>
            ))}
          </Group>
          <Fields
            {...bound}
            fields={[
              {
                name: 'requires_approval',
                label: 'Wait for a person’s approval first',
                kind: 'switch',
              },
            ]}
          />
          <details open={more.some(({ name }) => faultAt(error, prefix + name)) || undefined}>
            <summary>More options</summary>
            <Stack gap="sm" mt="sm">
              <Fields {...bound} fields={more} />
            </Stack>
          </details>
        </>
      )}
    </Section>
  );
}

export function Steps(part: Part): ReactNode {
  const { steps } = part.draft;
  const add = (): void => {
    let number = steps.length + 1;
    while (steps.some(({ typed }) => typed.step_id === `step_${number}`)) number++;
    const added = newStepDraft({
      step_id: `step_${number}`,
      prompt_template: '{previous_output}',
      agent_id: steps.at(-1)?.typed.agent_id ?? '',
    });
    part.change({ steps: [...steps, added] });
  };
  const assign = (id: number): void =>
    part.change({
      steps: steps.map((step) => ({ ...step, typed: { agent_id: String(id), ...step.typed } })),
    });
  return (
    <>
      {steps.map((step, index) => (
        <Step key={step.key} {...part} step={step} index={index} />
      ))}
      <Group gap="xs">
        <Button size="xs" variant="default" onClick={add}>
          Add a step
        </Button>
        <NewAgent onMade={assign} />
      </Group>
    </>
  );
}
