import { Button, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { ALL, useApi } from '../../api/queries';
import { Quiet } from '../../ui/page';
import type { StepDraft } from './step-draft';

/** The placeholder, without its braces, for what later steps most likely want of a step. */
export function outputOf({ kind, typed }: StepDraft): string {
  const parts: Partial<Record<typeof kind, string>> = {
    http: '.body',
    for_each: '.results',
    wait: '.data',
  };
  return `steps.${String(typed.step_id)}.output${parts[kind] ?? ''}`;
}

/** A button for each placeholder. */
export function Placeholders({
  target,
  names,
  withSecrets,
  onInsert,
}: {
  /** The label of the field that gets it. */
  target: string;
  names: readonly string[];
  withSecrets: boolean;
  onInsert: (placeholder: string) => void;
}): ReactNode {
  const secrets = useApi('GET /api/secrets', ALL, { enabled: withSecrets }).data?.items ?? [];
  const all = new Set([
    ...names,
    ...(withSecrets ? secrets.map(({ name }) => `secrets.${name}`) : []),
  ]);
  return (
    <Group gap={6}>
      <Quiet>Insert in {target}</Quiet>
      {[...all].map((name) => (
        <Button
          key={name}
          size="compact-xs"
          variant="default"
          ff="monospace"
          fw={400}
          maw="100%"
          onClick={() => onInsert(`{${name}}`)}
        >
          {`{${name}}`}
        </Button>
      ))}
    </Group>
  );
}
