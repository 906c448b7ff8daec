import { NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import { useAddressed } from '../ui/page';

const PERIODS = ['7', '30', '90'];

/** A number of days up to today, and its control. */
export function usePeriod(): [number, ReactNode] {
  const [given, set] = useAddressed('days');
  const days = PERIODS.includes(given) ? given : '30';
  const data = PERIODS.map((value) => ({ value, label: `Last ${value} days` }));
  return [
    Number(days),
    <NativeSelect
      size="xs"
      aria-label="Period"
      data={data}
      value={days}
      onChange={({ target }) => set(target.value)}
    />,
  ];
}
