import { Checkbox, NativeSelect, Stack, Textarea, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { pretty, parseJson } from '../api/json';
import { Refusal } from '../api/refusal';
import { sentence } from './format';

export type Choice = string | { value: string; label: string };

export interface Field<Values> {
  /** As the API names it, so that a refusal finds its field. */
  readonly name: keyof Values & string;
  readonly label: string;
  /** A `switch` holds a boolean, `several` a list of texts, and every other kind a text. */
  readonly kind?: 'long' | 'code' | 'json' | 'password' | 'number' | 'date' | 'switch' | 'several';
  readonly choices?: readonly Choice[];
  readonly hint?: string;
  readonly placeholder?: string;
  readonly required?: boolean;
}

function isWithin(path: string, name: string): boolean {
  return path === name || path.startsWith(`${name}.`) || path.startsWith(`${name}[`);
}

export function faultAt(error: Error | null, name: string): string | undefined {
  const faults = Object.entries(error instanceof Refusal ? error.fields : {});
  const message = faults.find(([path]) => isWithin(path, name))?.[1];
  return message?.startsWith(`${name} `) ? `This${message.slice(name.length)}` : message;
}

export function numberIn(text: string): number | null {
  return text.trim() ? Number(text) : null;
}

export function listIn(text: string): string[] {
  return text
    .split(/[,\n]/)
    .map((part) => part.trim())
    .filter(Boolean);
}

function tidied(json: string): string {
  try {
    return pretty(parseJson(json));
  } catch {
    // Sending the form says what is wrong with it.
    return json;
  }
}

function Input<Values>({
  field,
  value,
  error,
  set,
}: {
  field: Field<Values>;
  value: unknown;
  error?: string;
  set: (value: unknown) => void;
}): ReactNode {
  const { kind, label, hint, placeholder, required } = field;
  const shared = { label, description: hint, error };
  const choices = field.choices?.map((one) =>
    typeof one === 'string' ? { value: one, label: sentence(one) } : one,
  );
  if (kind === 'switch') {
    return (
      <Checkbox
        {...shared}
        checked={value === true}
        onChange={({ target }) => set(target.checked)}
      />
    );
  }
  if (kind === 'several') {
    return (
      <Checkbox.Group {...shared} value={value as string[]} onChange={set}>
        <Stack gap={8} mt={8}>
          {choices?.map((one) => (
            <Checkbox key={one.value} {...one} />
          ))}
        </Stack>
      </Checkbox.Group>
    );
  }
  const text = {
    ...shared,
    required,
    'data-field': field.name,
    value: value as string,
    onChange: ({ target }: { target: { value: string } }) => set(target.value),
  };
  if (choices) return <NativeSelect {...text} data={choices} />;
  if (kind === 'long')
    return <Textarea {...text} placeholder={placeholder} autosize minRows={3} maxRows={20} />;
  if (kind === 'json' || kind === 'code') {
    return (
      <Textarea
        {...text}
        placeholder={placeholder}
        autosize
        minRows={2}
        maxRows={20}
        spellCheck={false}
        styles={{ input: { fontFamily: 'monospace' } }}
        // Not on blur: growing then moves a button from under the pointer, and its click is lost.
        onKeyDown={({ key }) => {
          if (key === 'Tab' && kind === 'json') set(tidied(text.value));
        }}
      />
    );
  }
  return (
    <TextInput
      {...text}
      placeholder={placeholder}
      type={kind}
      step="any"
      autoComplete={kind === 'password' ? 'new-password' : 'off'}
    />
  );
}

interface Props<Values> {
  readonly fields: readonly Field<Values>[];
  readonly values: Values;
  readonly onChange: (values: Values) => void;
  readonly error: Error | null;
  /** Where these values are in the request, such as `steps[0].`. */
  readonly prefix?: string;
}

export function Fields<Values>({
  fields,
  values,
  onChange,
  error,
  prefix = '',
}: Props<Values>): ReactNode {
  return fields.map((field) => (
    <Input
      key={field.name}
      field={field}
      value={values[field.name]}
      error={faultAt(error, prefix + field.name)}
      set={(value) => onChange({ ...values, [field.name]: value })}
    />
  ));
}
