import { Group, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Quiet, Section } from '../ui/page';
import type { Tone } from '../ui/states';

interface Props {
  readonly title: string;
  readonly tone?: Tone;
  readonly days: readonly (readonly [day: string, value: number])[];
  readonly format: (value: number) => string;
}

function dayName(day = ''): string {
  return new Date(day).toLocaleDateString(undefined, {
    month: 'short',
    day: 'numeric',
    timeZone: 'UTC',
  });
}

export function Bars({ title, tone = 'busy', days, format }: Props): ReactNode {
  const [pointed, setPointed] = useState<string>();
  const values = days.map(([, value]) => value);
  const most = Math.max(...values);
  const named = ([day, value]: Props['days'][number]): string =>
    `${dayName(day)}: ${format(value)}`;
  const spoken =
    days
      .filter(([, value]) => value > 0)
      .map(named)
      .join(', ') || 'none';
  return (
    <Section boxed title={title}>
      <Group justify="space-between" align="baseline" gap="xs">
        <Text fz={24} fw={600} lh={1}>
          {format(values.reduce((sum, value) => sum + value, 0))}
        </Text>
        <Quiet>{pointed ?? (most > 0 && `Up to ${format(most)} a day`)}</Quiet>
      </Group>
      <div
        className="bars"
        data-tone={tone}
        role="img"
        aria-label={`${title} by day: ${spoken}`}
        onPointerLeave={() => setPointed(undefined)}
      >
        {days.map(([day, value]) => (
          <div key={day} onPointerEnter={() => setPointed(named([day, value]))}>
            {value > 0 && <span style={{ height: `max(2px, ${(100 * value) / most}%)` }} />}
          </div>
        ))}
      </div>
      <Group justify="space-between" mt={-8}>
        <Quiet>{dayName(days[0]?.[0])}</Quiet>
        <Quiet>{dayName(days.at(-1)?.[0])}</Quiet>
      </Group>
    </Section>
  );
}
