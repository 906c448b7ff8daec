import { ActionIcon, Button, Group, NativeSelect, Stack, TextInput } from '@mantine/core';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { faultAt } from '../../ui/fields';
import { BLANK_CONDITION, COMPARISONS, type ConditionDraft, fieldOfPart } from './condition';

const TYPES: { value: ConditionDraft['type']; label: string }[] = [
  { value: 'test', label: 'One test' },
  { value: 'all', label: 'All of' },
  { value: 'any', label: 'Any of' },
  { value: 'not', label: 'Not' },
];

interface Props {
  readonly value: ConditionDraft;
  readonly onChange: (value: ConditionDraft) => void;
  readonly onRemove?: () => void;
  readonly error: Error | null;
  /** Where the condition is in the request, such as `steps[0].when`. */
  readonly field: string;
}

/** Keeps what it can: a test becomes its group's first part, and `not` takes in what was there. */
function withType(condition: ConditionDraft, type: ConditionDraft['type']): ConditionDraft {
  const [first = BLANK_CONDITION] = condition.parts;
  if (type === 'test') return first.type === 'test' ? first : withType(first, type);
  const isWrapped = condition.type === 'test' || type === 'not';
  return { ...BLANK_CONDITION, type, parts: isWrapped ? [condition] : condition.parts };
}

function Test({ value: test, onChange, error, field }: Props): ReactNode {
  const { comparison } = test;
  return (
    <>
      <TextInput
        size="xs"
        flex="2 1 11rem"
        aria-label="Path"
        placeholder="steps.check.output.urgent"
        required
        error={faultAt(error, `${field}.path`)}
        value={test.path}
        onChange={({ target }) => onChange({ ...test, path: target.value })}
      />
      <NativeSelect
        size="xs"
        aria-label="Comparison"
        data={Object.entries(COMPARISONS).map(([value, label]) => ({ value, label }))}
        value={comparison}
        onChange={({ target }) =>
          onChange({ ...test, comparison: target.value as typeof comparison })
        }
      />
      {comparison !== 'exists' && comparison !== 'is_missing' && (
        <TextInput
          size="xs"
          flex="1 1 6rem"
          aria-label="Compared with"
          placeholder={comparison === 'in' ? 'high, urgent' : 'Text, number, true'}
          error={faultAt(error, `${field}.${comparison}`)}
          value={test.value}
          onChange={({ target }) => onChange({ ...test, value: target.value })}
        />
      )}
    </>
  );
}

/** A test, or a group of conditions at any depth. */
export function ConditionEditor(props: Props): ReactNode {
  const { value: condition, onChange, onRemove, error, field } = props;
  const { type, parts } = condition;
  const setParts = (changed: readonly ConditionDraft[]): void =>
    onChange({ ...condition, parts: changed });
  return (
    <Stack gap={6}>
      <Group gap={6} align="start">
        <NativeSelect
          size="xs"
          aria-label="Type of condition"
          data={TYPES}
          value={type}
          onChange={({ target }) => onChange(withType(condition, target.value as typeof type))}
        />
        {type === 'test' && <Test {...props} />}
        {(type === 'all' || type === 'any') && (
          <Button size="xs" variant="default" onClick={() => setParts([...parts, BLANK_CONDITION])}>
            Add a test
          </Button>
        )}
        {onRemove && (
          <ActionIcon
            variant="default"
            size={30}
            aria-label="Remove the condition"
            onClick={onRemove}
          >
            <X size={14} />
          </ActionIcon>
        )}
      </Group>
      {type !== 'test' && (
        <Stack gap={6} className="nested">
          {parts.map((part, index) => (
            <ConditionEditor
              key={index}
              value={part}
              onChange={(changed) => setParts(parts.with(index, changed))}
              onRemove={parts.length > 1 ? () => setParts(parts.toSpliced(index, 1)) : undefined}
              error={error}
              field={fieldOfPart(condition, field, index)}
            />
          ))}
        </Stack>
      )}
    </Stack>
  );
}
