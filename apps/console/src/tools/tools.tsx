import { Button, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ALL, useApi } from '../api/queries';
import { useMay } from '../shell/session';
import { List } from '../ui/list';
import { Page, Quiet, Section } from '../ui/page';

function Guide(): ReactNode {
  return (
    <Section
      boxed
      title="Let an agent use your API"
      actions={
        <Button component={Link} href="/agents/tools/import" size="xs">
          Import from OpenAPI
        </Button>
      }
    >
      <ol className="guide">
        <li>Give the API’s OpenAPI description.</li>
        <li>Pick its operations, and store its key as a secret.</li>
        <li>Give the tools to an agent, and say which calls a person approves.</li>
      </ol>
    </Section>
  );
}

export default function Tools(): ReactNode {
  const mayEdit = useMay('editor');
  const agents = useApi('GET /api/agents', ALL).data?.items ?? [];
  return (
    <Page
      title="Tools"
      about={
        <>
          Requests to your own API that agents and recipes can make. Their keys are{' '}
          <Link href="/settings/secrets">secrets</Link>. Other tools come from{' '}
          <Link href="/settings/mcp">MCP servers</Link>.
        </>
      }
      actions={
        mayEdit && (
          <Button component={Link} href="/agents/tools/new" size="xs" variant="default">
            New tool
          </Button>
        )
      }
    >
      {mayEdit && <Guide />}
      <List
        route="GET /api/http-tools"
        request={{}}
        size={50}
        empty="No HTTP tools yet."
        columns={{
          Name: ({ id, name, description }) => (
            <>
              <Link href={`/agents/tools/${id}`}>{name}</Link>
              <Text c="dimmed" size="sm" lineClamp={2}>
                {description}
              </Text>
            </>
          ),
          Request: ({ request }) => (
            <code>
              {request.method} {request.url}
            </code>
          ),
          Agents: ({ name }) =>
            agents
              .filter(({ tools }) => tools.includes(`http:${name}`))
              .map((agent) => (
                <div key={agent.id}>
                  <Link href={`/agents/${agent.id}/tools`}>{agent.name}</Link>
                  <Quiet>
                    {agent.requires_approval.includes(`http:${name}`) && 'with approval'}
                  </Quiet>
                </div>
              )),
        }}
      />
    </Page>
  );
}
