import { Button, Group, Stack, Stepper } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../../api/client';
import type { AgentView, ImportedHttpToolsView } from '../../api/schema';
import { Action } from '../../ui/action';
import { counted } from '../../ui/format';
import { Rows } from '../../ui/list';
import { Page } from '../../ui/page';
import { Notice, Warnings } from '../../ui/states';
import { GiveToAgent } from '../give-to-agent';
import { Description, type Preview } from './description';
import { Operations, Skipped } from './operations';

const STAGES = ['Description', 'Operations', 'Agent', 'Ready'];

interface Given {
  /** As the server saved it. */
  readonly agent: AgentView;
  readonly tools: readonly string[];
}

function Ready({ agent, tools }: Given): ReactNode {
  const [, navigate] = useLocation();
  const chat = async (): Promise<void> => {
    const { id } = await api('POST /api/chats', { body: { agent_id: agent.id } });
    navigate(`/chats/${id}`);
  };
  return (
    <>
      <Notice tone="good">
        {agent.name} has the tools. A call that needs approval waits in its chat or run, and under{' '}
        <Link href="/runs/approvals">Approvals</Link>.
      </Notice>
      {agent.status !== 'active' && (
        <Notice tone="wait">Its status is {agent.status}. Make it active on its page.</Notice>
      )}
      <Rows
        rows={agent.tools.filter((name) => tools.includes(name))}
        columns={{
          Tool: (name) => name,
          'Needs approval': (name) => (agent.requires_approval.includes(name) ? 'Yes' : 'No'),
          'At most once': (name) => (agent.at_most_once.includes(name) ? 'Yes' : 'No'),
        }}
      />
      <Group gap="xs">
        {agent.status === 'active' && (
          <Action variant="filled" run={chat}>
            Try it in a chat
          </Action>
        )}
        <Button component={Link} href={`/agents/${agent.id}/tools`} size="xs" variant="default">
          Open the agent
        </Button>
      </Group>
    </>
  );
}

/** The way from an API's description to an agent that uses it with approval. */
export default function Import(): ReactNode {
  const [stage, setStage] = useState(0);
  const [preview, setPreview] = useState<Preview>();
  const [imported, setImported] = useState<ImportedHttpToolsView>();
  const [given, setGiven] = useState<Given>();
  return (
    <Page title="Import from OpenAPI" about="Each operation that you pick becomes a tool.">
      <Stack maw={720}>
        <Stepper
          className="stages"
          wrap={false}
          size="xs"
          active={stage}
          onStepClick={setStage}
          allowNextStepsSelect={false}
        >
          {STAGES.map((label) => (
            <Stepper.Step key={label} label={label} />
          ))}
        </Stepper>
        {stage === 0 && (
          <Description
            initial={preview?.source}
            onRead={(read) => {
              setPreview(read);
              setStage(1);
            }}
          />
        )}
        {stage > 0 && preview && (
          // Stays mounted, so that going back to mend a header keeps what was picked.
          <div hidden={stage !== 1}>
            <Operations
              preview={preview}
              onImported={(saved) => {
                setImported(saved);
                setStage(2);
              }}
            />
          </div>
        )}
        {stage === 2 && imported && (
          <>
            <Notice tone="good">
              Imported {counted(imported.items.length, 'tool')}. If only recipes need them, you can{' '}
              <Link href="/agents/tools">stop here</Link>.
            </Notice>
            <Warnings of={imported.warnings.map(({ message }) => message)} />
            <Skipped of={imported.skipped} />
            <GiveToAgent
              tools={imported.items}
              onGiven={(agent, tools) => {
                setGiven({ agent, tools });
                setStage(3);
              }}
            />
          </>
        )}
        {stage === 3 && given && <Ready {...given} />}
      </Stack>
    </Page>
  );
}
