import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { textOf } from '../api/json';
import { useChoice } from '../ui/filters';
import { List } from '../ui/list';
import { Page, Quiet } from '../ui/page';
import { Status } from '../ui/states';
import { NewAgent } from './new-agent';
import { StatusChange } from './status-change';

export default function Agents(): ReactNode {
  const [, navigate] = useLocation();
  const [status, filter] = useChoice('status', 'Any status', [
    'active',
    'idle',
    'paused',
    'maintenance',
    'training',
    'inactive',
    'error',
  ]);
  return (
    <Page
      title="Agents"
      about="Each is a persona, a model and tools."
      actions={
        <>
          {filter}
          <NewAgent primary onMade={(id) => navigate(`/agents/${id}`)} />
        </>
      }
    >
      <List
        route="GET /api/agents"
        request={{ query: { status } }}
        empty={
          status
            ? 'No agent has that status.'
            : 'No agents yet. Make one to use in recipes and chats.'
        }
        columns={{
          Name: ({ id, name, description }) => (
            <>
              <Link href={`/agents/${id}`}>{name}</Link>
              <Quiet>{description}</Quiet>
            </>
          ),
          Status: (agent) => (
            <>
              <Status of={agent.status} />
              {agent.shutdown_type && <Quiet>Stopping</Quiet>}
            </>
          ),
          Model: ({ model_config }) => textOf(model_config.model) || 'Default',
          Tools: ({ tools }) => tools.length,
          Actions: (agent) => <StatusChange agent={agent} />,
        }}
      />
    </Page>
  );
}
