import { Group } from '@mantine/core';
import { Circle, CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useApi } from '../api/queries';
import { Quiet, Section } from '../ui/page';

const ONE = { query: { limit: 1 } };

/** Shown until the workspace has had a run. */
export function FirstSteps(): ReactNode {
  const runs = useApi('GET /api/workflow-recipes/executions', ONE).data?.total;
  const reading = { enabled: runs === 0 };
  const steps = [
    [
      '/documents',
      'Add a document',
      'What your agents will know.',
      useApi('GET /api/documents', ONE, reading).data?.total,
    ],
    [
      '/agents',
      'Make an agent',
      'Instructions, a model and tools.',
      useApi('GET /api/agents', ONE, reading).data?.total,
    ],
    [
      '/recipes/new',
      'Build a recipe',
      'Steps for your agents to take.',
      useApi('GET /api/workflow-recipes', ONE, reading).data?.total,
    ],
    ['/recipes', 'Run it', 'And watch each step, live.', runs],
  ] as const;
  if (runs !== 0) return null;
  return (
    <Section boxed title="First steps">
      <div className="cards" style={{ '--card': '13rem' } as object}>
        {steps.map(([href, label, why, total]) => (
          <Group key={href} gap="xs" align="start" wrap="nowrap">
            {total ? (
              <CircleCheck size={20} color="var(--good)" role="img" aria-label="Done" />
            ) : (
              <Circle size={20} color="var(--quiet)" />
            )}
            <div>
              <Link href={href}>{label}</Link>
              <Quiet>{why}</Quiet>
            </div>
          </Group>
        ))}
      </div>
    </Section>
  );
}
