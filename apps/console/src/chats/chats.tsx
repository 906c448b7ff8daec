import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { useApi, useNames } from '../api/queries';
import { Action } from '../ui/action';
import { numberIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { List } from '../ui/list';
import { Page, Time } from '../ui/page';

export default function Chats(): ReactNode {
  const [, navigate] = useLocation();
  const agentName = useNames('GET /api/agents');
  const agents =
    useApi('GET /api/agents', { query: { status: 'active', limit: 1000 } }).data?.items ?? [];
  const choices = [
    { value: '', label: 'The best one for each message' },
    ...agents.map(({ id, name }) => ({ value: String(id), label: name })),
  ];
  const start = async ({ agent_id }: { agent_id: string }): Promise<void> => {
    const { id } = await api('POST /api/chats', { body: { agent_id: numberIn(agent_id) } });
    navigate(`/chats/${id}`);
  };
  return (
    <Page
      title="Chat"
      about="Everyone in the workspace can read these."
      actions={
        <FormButton
          primary
          label="New chat"
          submitLabel="Start"
          initial={{ agent_id: '' }}
          fields={[{ name: 'agent_id', label: 'Agent', choices }]}
          submit={start}
        />
      }
    >
      <List
        route="GET /api/chats"
        request={{}}
        empty="No chats yet. Start one to try an agent."
        columns={{
          Title: ({ id, title }) => <Link href={`/chats/${id}`}>{title ?? 'New chat'}</Link>,
          Agent: ({ agent_id }) => (agent_id ? agentName(agent_id) : 'Picked for each message'),
          Changed: ({ updated_at }) => <Time at={updated_at} />,
          Actions: ({ id }) => (
            <Action
              confirm="Its messages and files are deleted too."
              run={() => api('DELETE /api/chats/{id}', { id })}
            >
              Delete
            </Action>
          ),
        }}
      />
    </Page>
  );
}
