import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { AgentView } from '../api/schema';
import { useWorkspace } from '../shell/session';
import { useToolCatalog } from '../tools/catalog';
import { ToolPicker } from '../tools/tool-picker';
import { type Field, Fields, numberIn } from '../ui/fields';
import { Form } from '../ui/form';
import { Quiet } from '../ui/page';
import { Loaded } from '../ui/states';

export function AgentTools(agent: AgentView): ReactNode {
  const { id, tools, requires_approval, at_most_once, skills, plugins } = agent;
  const catalog = useToolCatalog();
  const offered = {
    skills: useApi('GET /api/v1/skills', ALL).data?.items,
    plugins: useApi('GET /api/workspaces/{id}/plugins', {
      id: useWorkspace().id,
      ...ALL,
    }).data?.items.filter(({ enabled }) => enabled),
  };
  const timeout = String(agent.approval_timeout_seconds ?? '');
  const held = { tools, requires_approval, at_most_once, timeout, skills, plugins };
  const lists = (
    [
      ['skills', 'Skills'],
      ['plugins', 'Plugins'],
    ] as const
  ).flatMap(([name, label]): Field<typeof held>[] => {
    const listed = (offered[name] ?? []).map((one) => ({
      value: one.id,
      label: one.name,
      description: one.description,
    }));
    const unlisted = held[name].filter((value) => !listed.some((one) => one.value === value));
    const choices = [...listed, ...unlisted];
    return choices.length > 0 ? [{ name, label, kind: 'several', choices }] : [];
  });
  const timeoutField: Field<typeof held> = {
    name: 'timeout',
    label: 'Seconds to wait for an approval',
    kind: 'number',
    placeholder: 'No limit',
    hint: 'After that, the call is refused.',
  };
  const save = async ({ skills, plugins, timeout, ...choice }: typeof held): Promise<void> => {
    await api('PUT /api/agents/{id}/tools', {
      id,
      body: { ...choice, approval_timeout_seconds: numberIn(timeout) },
    });
    await api('PUT /api/agents/{id}/skills', { id, body: { skills } });
    await api('PUT /api/agents/{id}/plugins', { id, body: { plugins } });
  };
  return (
    <Loaded query={catalog}>
      {(all) => (
        <Form done="Saved." initial={held} fields={[]} submit={save}>
          {(values, setValues) => (
            <>
              <ToolPicker
                offered={all.filter(({ name }) => name !== `agent:${id}`)}
                first={[...tools, ...requires_approval, ...at_most_once]}
                value={values}
                onChange={(choice) => setValues({ ...values, ...choice })}
              />
              <Quiet>
                To let it call your own API, <Link href="/agents/tools">add HTTP tools</Link>.
              </Quiet>
              <Fields
                fields={values.requires_approval.length > 0 ? [timeoutField, ...lists] : lists}
                values={values}
                onChange={setValues}
                error={null}
              />
            </>
          )}
        </Form>
      )}
    </Loaded>
  );
}
