import { NativeSelect, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { sentence } from './format';
import { useAddressed } from './page';

/** A filter's value, and its control. */
export function useChoice<Value extends string>(
  name: string,
  all: string,
  values: readonly Value[],
): [Value | undefined, ReactNode] {
  const [given, set] = useAddressed(name);
  const chosen = values.find((value) => value === given);
  const data = [
    { value: '', label: all },
    ...values.map((value) => ({ value, label: value === 'llm' ? 'Model' : sentence(value) })),
  ];
  return [
    chosen,
    <NativeSelect
      size="xs"
      aria-label={sentence(name)}
      data={data}
      value={chosen ?? ''}
      onChange={({ target }) => set(target.value)}
    />,
  ];
}

export function useSearchBox(label: string, name = 'search'): [string, ReactNode] {
  const [typed, set] = useAddressed(name);
  const [settled] = useDebouncedValue(typed.trim(), 250);
  return [
    settled,
    <TextInput
      size="xs"
      type="search"
      aria-label={label}
      placeholder={label}
      value={typed}
      onChange={({ target }) => set(target.value)}
    />,
  ];
}
