import { Button } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import { useApi } from '../api/queries';
import type { AgentView, Named, StopDto } from '../api/schema';
import { useMay } from '../shell/session';
import { Dialog } from '../ui/dialog';
import type { Field } from '../ui/fields';
import { Form } from '../ui/form';
import { Facts, Section } from '../ui/page';
import { Loaded, Notice } from '../ui/states';

interface Change {
  status: AgentView['status'];
  shutdown_type: StopDto['shutdown_type'];
}

const TONES = { error: 'bad', warning: 'wait', info: 'quiet' } as const;

const SHUTDOWN: Field<Change> = {
  name: 'shutdown_type',
  label: 'When',
  choices: [
    { value: 'graceful', label: 'Once none of its runs is running' },
    { value: 'scheduled', label: 'Once all its accepted runs have ended' },
    { value: 'immediate', label: 'Now, aborting its calls' },
  ],
};

function Impact({ id, status }: { id: number; status: AgentView['status'] }): ReactNode {
  const names = (all: Named[]): string => all.map(({ name }) => name).join(', ') || 'None';
  return (
    <Section boxed title="What this affects">
      <Loaded query={useApi('GET /api/agents/{id}/impact', { id, query: { status } })}>
        {(impact) => (
          <>
            <Facts
              of={{
                Recipes: names(impact.recipes),
                'Agents that ask it': names(impact.dependent_agents),
                'Runs under way': impact.active_executions,
                'Runs queued': impact.queued_executions,
              }}
            />
            {impact.recommendations.map(({ type, message }) => (
              <Notice key={message} tone={TONES[type]}>
                {message}
              </Notice>
            ))}
          </>
        )}
      </Loaded>
    </Section>
  );
}

export function StatusChange({ agent: { id, name } }: { agent: AgentView }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const now = useApi('GET /api/agents/{id}/status', { id }, { enabled: isOpen });
  const change = async ({ status, shutdown_type }: Change): Promise<void> => {
    if (status === 'inactive')
      await api('POST /api/agents/{id}/stop', { id, body: { shutdown_type } });
    else await api('PUT /api/agents/{id}', { id, body: { status } });
    setOpen(false);
  };
  if (!useMay('editor')) return null;
  return (
    <>
      <Button size="xs" variant="default" onClick={() => setOpen(true)}>
        Change status
      </Button>
      <Dialog title={`Change the status of ${name}`} isOpen={isOpen} close={() => setOpen(false)}>
        <Loaded query={now}>
          {({ status, next_statuses }) => (
            <Form<Change>
              key={status}
              initial={{ status: next_statuses[0] ?? status, shutdown_type: 'graceful' }}
              fields={(values) => [
                { name: 'status', label: `From ${status} to`, choices: next_statuses },
                ...(values.status === 'inactive' ? [SHUTDOWN] : []),
              ]}
              submit={change}
              submitLabel="Apply"
            >
              {(values) => <Impact id={id} status={values.status} />}
            </Form>
          )}
        </Loaded>
      </Dialog>
    </>
  );
}
