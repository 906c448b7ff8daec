import { Button, Group, Input, NativeSelect, Stack } from '@mantine/core';
import { type FocusEvent, type ReactNode, useState } from 'react';
import type { Typed } from '../../api/codecs';
import { faultAt, type Field, Fields } from '../../ui/fields';
import { Warnings } from '../../ui/states';
import { BLANK_CONDITION } from './condition';
import { ConditionEditor } from './condition-editor';
import { useKindFields } from './kind-fields';
import { KIND_LABELS, type StepKind } from './kinds';
import { Placeholders } from './placeholders';
import { type StepDraft, withKind } from './step-draft';

const ERROR_HANDLING: Field<Typed> = {
  name: 'error_handling',
  label: 'If it fails',
  choices: [
    { value: 'stop', label: 'Stop the run' },
    { value: 'continue', label: 'Go on' },
    { value: 'retry', label: 'Also retry an empty or invalid answer, then stop' },
  ],
};

const APPROVAL: Field<Typed> = {
  name: 'requires_approval',
  label: 'Wait for a person’s approval first',
  kind: 'switch',
};

const APPROVAL_TIMEOUT: Field<Typed> = {
  name: 'approval_timeout_seconds',
  label: 'Seconds to wait for the approval',
  kind: 'number',
  placeholder: 'No limit',
};

interface Props {
  readonly step: StepDraft;
  readonly onChange: (step: StepDraft) => void;
  /** The placeholders that it can use, without their braces. */
  readonly placeholders: readonly string[];
  /** The names of the other steps in its list. */
  readonly siblings: readonly string[];
  /** A save's refusal, and where the step is in that request, such as `steps[1].steps[0].`. */
  readonly error: Error | null;
  readonly prefix: string;
}

/** The form of one step, of any kind. It leaves the steps inside a loop to its caller. */
export function StepForm({
  step,
  onChange,
  placeholders,
  siblings,
  error,
  prefix,
}: Props): ReactNode {
  const { kind, typed, when } = step;
  const { main, more = [], templates } = useKindFields(step);
  const [focused, setFocused] = useState<HTMLInputElement>();
  const targets = templates.flatMap((name) =>
    [...main, ...more].filter((field) => field.name === name),
  );
  const target = targets.find(({ name }) => name === focused?.dataset.field) ?? targets[0];
  const setTyped = (changed: Typed): void => onChange({ ...step, typed: changed });
  const bound = { values: typed, onChange: setTyped, error, prefix };
  const noteFocus = ({ target: control }: FocusEvent<HTMLInputElement>): void => {
    if (templates.includes(control.dataset.field ?? '')) setFocused(control);
  };
  const insert = (name: string, placeholder: string): void => {
    const control = focused?.isConnected && focused.dataset.field === name ? focused : undefined;
    const text = String(typed[name]);
    const start = control?.selectionStart ?? text.length;
    const end = control?.selectionEnd ?? start;
    setTyped({ ...typed, [name]: text.slice(0, start) + placeholder + text.slice(end) });
    requestAnimationFrame(() =>
      control?.setSelectionRange(start + placeholder.length, start + placeholder.length),
    );
  };
  const options: Field<Typed>[] = [
    ...more,
    ...(typed.requires_approval ? [APPROVAL_TIMEOUT] : []),
    ERROR_HANDLING,
    {
      name: 'output_schema',
      label: 'Output schema',
      kind: 'json',
      hint:
        kind === 'agent'
          ? 'Asks for JSON, and checks it.'
          : 'A JSON Schema that its output must match.',
    },
    {
      name: 'pass_to',
      label: 'Hand its answer to',
      choices: [...new Set(['', String(typed.pass_to), ...siblings])].map((value) => ({
        value,
        label: value || 'No step in particular',
      })),
    },
  ];
  return (
    <Stack gap="sm" onFocus={noteFocus}>
      <Warnings of={step.warnings.map(({ message }) => message)} />
      <Group grow align="start">
        <Fields {...bound} fields={[{ name: 'step_id', label: 'Step name', required: true }]} />
        <NativeSelect
          label="Kind"
          data={Object.entries(KIND_LABELS).map(([value, label]) => ({ value, label }))}
          value={kind}
          onChange={({ target }) => onChange(withKind(step, target.value as StepKind))}
        />
      </Group>
      <Fields {...bound} fields={main} />
      {target && (
        <Placeholders
          target={target.label}
          names={placeholders}
          withSecrets={kind === 'http'}
          onInsert={(placeholder) => insert(target.name, placeholder)}
        />
      )}
      {kind === 'repeat' && (
        <div role="group" aria-label="Until">
          <Input.Label labelElement="div">Until</Input.Label>
          <ConditionEditor
            value={step.until}
            onChange={(until) => onChange({ ...step, until })}
            error={error}
            field={`${prefix}until`}
          />
        </div>
      )}
      {when && (
        <div role="group" aria-label="Run only when">
          <Input.Label labelElement="div">Run only when</Input.Label>
          <ConditionEditor
            value={when}
            onChange={(changed) => onChange({ ...step, when: changed })}
            onRemove={() => onChange({ ...step, when: undefined })}
            error={error}
            field={`${prefix}when`}
          />
        </div>
      )}
      <Group justify="space-between" gap="xs">
        <Fields {...bound} fields={[APPROVAL]} />
        {!when && (
          <Button
            size="xs"
            variant="default"
            onClick={() => onChange({ ...step, when: BLANK_CONDITION })}
          >
            Add a condition
          </Button>
        )}
      </Group>
      <details open={options.some(({ name }) => faultAt(error, prefix + name)) || undefined}>
        <summary>More options</summary>
        <Stack gap="sm" mt="sm">
          <Fields {...bound} fields={options} />
        </Stack>
      </details>
    </Stack>
  );
}
