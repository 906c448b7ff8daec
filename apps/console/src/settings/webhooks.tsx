import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client';
import type { WebhookEndpointView } from '../api/schema';
import { Action } from '../ui/action';
import { useSecret } from '../ui/copyable';
import type { Field } from '../ui/fields';
import { FormButton } from '../ui/form';
import { List } from '../ui/list';
import { Quiet, Section, Time, useId } from '../ui/page';
import { Status } from '../ui/states';

type Endpoint = Pick<WebhookEndpointView, 'url' | 'events' | 'enabled'>;

const EVENTS: Endpoint['events'] = [
  'execution.completed',
  'execution.failed',
  'execution.cancelled',
  'execution.waiting',
  'execution.low_quality',
  'approval.requested',
  'document.processed',
  'document.failed',
];

const FIELDS: Field<Endpoint>[] = [
  { name: 'url', label: 'URL', required: true },
  { name: 'enabled', label: 'Switched on', kind: 'switch' },
  {
    name: 'events',
    label: 'Events',
    kind: 'several',
    choices: EVENTS.map((value) => ({ value, label: value })),
  },
];

function Deliveries({ id }: { id: string }): ReactNode {
  return (
    <Section title="Deliveries" about={<Link href="/settings/webhooks">All endpoints</Link>}>
      <List
        route="GET /api/webhook-endpoints/{id}/deliveries"
        request={{ id }}
        every={(all) => all.some(({ status }) => status === 'pending') && 3000}
        empty="Nothing has been sent to it yet."
        columns={{
          Event: ({ event_type }) => event_type,
          Status: ({ status }) => <Status of={status} />,
          Attempts: ({ attempts }) => attempts.length,
          'Last answer': ({ attempts }) =>
            attempts.at(-1)?.error ?? attempts.at(-1)?.response_status,
          Made: ({ created_at }) => <Time at={created_at} />,
          Actions: (one) => (
            <Action
              run={() =>
                api('POST /api/webhook-endpoints/{id}/deliveries/{delivery_id}/redeliver', {
                  id,
                  delivery_id: one.id,
                })
              }
            >
              Send again
            </Action>
          ),
        }}
      />
    </Section>
  );
}

export function Webhooks(): ReactNode {
  const opened = useId();
  const [secret, showSecret] = useSecret('Its signing secret');
  if (opened) return <Deliveries id={opened} />;
  const add = (
    <FormButton<Endpoint>
      primary
      label="Add an endpoint"
      initial={{ url: '', enabled: true, events: ['execution.completed', 'execution.failed'] }}
      fields={FIELDS}
      submit={async (body) =>
        showSecret((await api('POST /api/webhook-endpoints', { body })).secret)
      }
    />
  );
  return (
    <Section
      title="Webhook endpoints"
      about="Galley calls these when a run or a document ends, or something waits for a person."
      actions={add}
    >
      {secret}
      <List
        route="GET /api/webhook-endpoints"
        request={{}}
        empty="No endpoints."
        columns={{
          URL: ({ id, url, events }) => (
            <>
              <Link href={`/settings/webhooks/${id}`}>{url}</Link>
              <Quiet>{events.join(', ')}</Quiet>
            </>
          ),
          Status: ({ enabled }) => <Status of={enabled ? 'active' : 'off'} />,
          Actions: ({ id, url, events, enabled }) => (
            <>
              <FormButton
                label="Edit"
                initial={{ url, events, enabled }}
                fields={FIELDS}
                submit={(body) => api('PUT /api/webhook-endpoints/{id}', { id, body })}
              />
              <Action
                confirm={`Nothing more is sent to ${url}.`}
                run={() => api('DELETE /api/webhook-endpoints/{id}', { id })}
              >
                Delete
              </Action>
            </>
          ),
        }}
      />
    </Section>
  );
}
