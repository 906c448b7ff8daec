import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { useApi } from '../api/queries';
import { Action } from '../ui/action';
import { Rows } from '../ui/list';
import { Page, Tabs, Time, useId } from '../ui/page';
import { Empty, Loaded, Notice, Status } from '../ui/states';
import { AgentTools } from './agent-tools';
import { About, Limits, Model, Persona } from './configuration';
import { DocumentFilter } from './document-filter';
import { StatusChange } from './status-change';

function History({ id }: { id: number }): ReactNode {
  return (
    <Loaded query={useApi('GET /api/agents/{id}/status', { id })}>
      {({ history }) =>
        history.length === 0 ? (
          <Empty>Its status has never changed.</Empty>
        ) : (
          <Rows
            rows={history}
            columns={{
              When: (one) => <Time at={one.changed_at} />,
              From: (one) => <Status of={one.from_status} />,
              To: (one) => <Status of={one.to_status} />,
              By: (one) => one.changed_by,
              Why: (one) => one.reason,
            }}
          />
        )
      }
    </Loaded>
  );
}

export default function Agent(): ReactNode {
  const id = useId();
  const [, navigate] = useLocation();
  return (
    <Loaded query={useApi('GET /api/agents/{id}', { id })}>
      {(agent) => (
        <Page
          title={agent.name}
          about={
            <Group gap="sm">
              <Status of={agent.status} />
              {agent.description}
            </Group>
          }
          actions={
            <>
              <Action
                confirm={`${agent.name} is deleted, unless a recipe or an agent uses it.`}
                run={() => api('DELETE /api/agents/{id}', { id }).then(() => navigate('/agents'))}
              >
                Delete
              </Action>
              <StatusChange agent={agent} />
              {agent.status === 'active' && (
                <Action
                  variant="filled"
                  run={() =>
                    api('POST /api/chats', { body: { agent_id: agent.id } }).then((chat) =>
                      navigate(`/chats/${chat.id}`),
                    )
                  }
                >
                  Chat
                </Action>
              )}
            </>
          }
        >
          {agent.lacks_tools && (
            <Notice tone="wait">
              This agent is a copy, and came without the original’s MCP, app or agent tools. Until
              you <Link href={`/agents/${id}/tools`}>choose its tools</Link> and save them, it works
              without those, and its runs cannot get the grade A.
            </Notice>
          )}
          <Tabs
            base={`/agents/${id}`}
            tabs={[
              ['persona', 'Persona', <Persona {...agent} />],
              ['model', 'Model', <Model {...agent} />],
              ['tools', 'Tools', <AgentTools {...agent} />],
              ['documents', 'Document access', <DocumentFilter {...agent} />],
              ['limits', 'Limits', <Limits {...agent} />],
              ['about', 'About', <About {...agent} />],
              ['history', 'History', <History id={agent.id} />],
            ]}
          />
        </Page>
      )}
    </Loaded>
  );
}
