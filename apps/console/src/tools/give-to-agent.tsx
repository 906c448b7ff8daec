import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { NewAgent } from '../agents/new-agent';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { AgentView, HttpToolDto } from '../api/schema';
import { Form } from '../ui/form';
import { Notice } from '../ui/states';
import { type ToolChoice, ToolPicker } from './tool-picker';

const MAX_AGENT_TOOLS = 100;

interface Props {
  readonly tools: readonly HttpToolDto[];
  readonly onGiven: (agent: AgentView, tools: readonly string[]) => void;
}

/** Adds HTTP tools to an agent's. Those that can change something start out needing approval. */
export function GiveToAgent({ tools, onGiven }: Props): ReactNode {
  const agents = useApi('GET /api/agents', ALL).data?.items ?? [];
  const nameOf = ({ name }: HttpToolDto): string => `http:${name}`;
  const writing = tools.filter(
    ({ request }) => !['GET', 'HEAD', 'OPTIONS'].includes(request.method),
  );
  const give = async ({
    agent_id: id,
    ...chosen
  }: ToolChoice & { agent_id: string }): Promise<void> => {
    if (chosen.tools.length === 0) throw new Error('Choose at least one tool.');
    const agent = await api('GET /api/agents/{id}', { id });
    const joined = (list: keyof ToolChoice): string[] => [
      ...new Set([...agent[list], ...chosen[list].filter((name) => chosen.tools.includes(name))]),
    ];
    const body = {
      tools: joined('tools'),
      requires_approval: joined('requires_approval'),
      at_most_once: joined('at_most_once'),
    };
    if (body.tools.length > MAX_AGENT_TOOLS)
      throw new Error(
        `${agent.name} would have ${body.tools.length} tools, and the limit is ${MAX_AGENT_TOOLS}. Choose fewer.`,
      );
    onGiven(await api('PUT /api/agents/{id}/tools', { id, body }), chosen.tools);
  };
  const fit = tools.length <= MAX_AGENT_TOOLS;
  return (
    <Form
      submitLabel="Give it the tools"
      initial={{
        agent_id: '',
        tools: fit ? tools.map(nameOf) : [],
        requires_approval: fit ? writing.map(nameOf) : [],
        at_most_once: [] as string[],
      }}
      fields={[
        {
          name: 'agent_id',
          label: 'Agent',
          required: true,
          hint: 'It keeps the tools and rules that it has.',
          choices: [
            { value: '', label: 'Choose…' },
            ...agents.map(({ id, name }) => ({ value: String(id), label: name })),
          ],
        },
      ]}
      submit={give}
    >
      {(values, setValues) => (
        <>
          <Group>
            <NewAgent onMade={(id) => setValues({ ...values, agent_id: String(id) })} />
          </Group>
          {!fit && (
            <Notice tone="quiet">
              An agent can have {MAX_AGENT_TOOLS} tools. Choose those that it needs.
            </Notice>
          )}
          <ToolPicker
            offered={tools.map((tool) => ({
              name: nameOf(tool),
              description: tool.description ?? '',
            }))}
            value={values}
            onChange={(choice) => {
              const added = writing
                .map(nameOf)
                .filter((name) => choice.tools.includes(name) && !values.tools.includes(name));
              setValues({
                ...values,
                ...choice,
                requires_approval: [...choice.requires_approval, ...added],
              });
            }}
          />
        </>
      )}
    </Form>
  );
}
