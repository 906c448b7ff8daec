import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { KIND_LABELS } from '../recipes/steps/kinds';
import { useChoice } from '../ui/filters';
import { duration } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section } from '../ui/page';
import { Status } from '../ui/states';

export const ALL_STEPS = 'all-steps';

/** A run's steps with those of its child runs, a page at a time. */
export function AllSteps({ runId, isLive }: { runId: string; isLive: boolean }): ReactNode {
  const [status, filter] = useChoice('status', 'Any status', [
    'failed',
    'waiting',
    'running',
    'completed',
    'skipped',
    'cancelled',
  ]);
  return (
    <div id={ALL_STEPS}>
      <Section
        title="All steps"
        about="With those inside loops and other recipes."
        actions={filter}
      >
        <List
          route="GET /api/workflow-recipes/executions/{execution_id}/steps"
          request={{ execution_id: runId, query: { status } }}
          every={() => isLive && 3000}
          empty={status ? `No step has the status ${status}.` : 'No step has started.'}
          columns={{
            Step: ({ path, execution_id, kind }) => (
              <>
                {execution_id === runId ? path : <Link href={`/runs/${execution_id}`}>{path}</Link>}
                <Quiet>{KIND_LABELS[kind]}</Quiet>
              </>
            ),
            Status: (step) => <Status of={step.status} />,
            Result: ({ error, output }) =>
              (error ?? output) && (
                <Text size="sm" lineClamp={2} style={{ overflowWrap: 'anywhere' }}>
                  {(error ?? output)?.slice(0, 300)}
                </Text>
              ),
            Took: ({ duration_ms }) =>
              duration_ms > 0 && (
                <span style={{ whiteSpace: 'nowrap' }}>{duration(duration_ms)}</span>
              ),
          }}
        />
      </Section>
    </div>
  );
}
