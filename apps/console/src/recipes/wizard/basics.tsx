import { Button, Group, NativeSelect, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { pretty } from '../../api/json';
import { Fields } from '../../ui/fields';
import { propertiesOf } from '../input-schema';
import { objectSoFar, type Part } from './draft';

const TYPES = [
  { value: 'string', label: 'Text' },
  { value: 'number', label: 'Number' },
  { value: 'boolean', label: 'Yes or no' },
];

/** Writes the schema for someone who does not know JSON Schema. */
function InputAdder({
  schema,
  onChange,
}: {
  schema: string;
  onChange: (schema: string) => void;
}): ReactNode {
  const [name, setName] = useState('');
  const [type, setType] = useState('string');
  const known = schema.trim() ? objectSoFar(schema) : {};
  const canAdd = name.trim() !== '' && known !== undefined;
  const add = (): void => {
    const required: unknown[] = Array.isArray(known?.required) ? known.required : [];
    const properties = { ...Object.fromEntries(propertiesOf(known)), [name.trim()]: { type } };
    onChange(
      pretty({
        type: 'object',
        ...known,
        required: [...new Set([...required, name.trim()])],
        properties,
      }),
    );
    setName('');
  };
  return (
    <Group align="end" gap="xs">
      <TextInput
        label="Add an input"
        description="What a run is given. Steps use it as {name}."
        placeholder="message"
        flex="1 1 14rem"
        value={name}
        onChange={({ target }) => setName(target.value)}
        onKeyDown={(event) => {
          if (event.key !== 'Enter') return;
          event.preventDefault();
          if (canAdd) add();
        }}
      />
      <NativeSelect
        aria-label="Its type"
        data={TYPES}
        value={type}
        onChange={({ target }) => setType(target.value)}
      />
      <Button variant="default" disabled={!canAdd} onClick={add}>
        Add
      </Button>
    </Group>
  );
}

export function Basics({ draft: { basics }, change, error }: Part): ReactNode {
  const bound = {
    values: basics,
    error,
    onChange: (values: typeof basics) => change({ basics: values }),
  };
  return (
    <>
      <Fields
        {...bound}
        fields={[
          { name: 'name', label: 'Name', required: true },
          { name: 'description', label: 'Description', kind: 'long' },
        ]}
      />
      <InputAdder
        schema={basics.inputs}
        onChange={(inputs) => change({ basics: { ...basics, inputs } })}
      />
      <Fields
        {...bound}
        fields={[
          {
            name: 'inputs',
            label: 'Input schema',
            kind: 'json',
            hint: 'A JSON Schema. Leave it empty to accept anything.',
          },
          {
            name: 'outputs',
            label: 'Output schema',
            kind: 'json',
            hint: 'If you give one, a result that misses it fails the run.',
          },
          {
            name: 'labels',
            label: 'Labels',
            kind: 'json',
            hint: 'To find runs by, such as {"ticket": "{input.ticket_id}"}.',
          },
        ]}
      />
    </>
  );
}
