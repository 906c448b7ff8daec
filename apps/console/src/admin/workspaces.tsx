import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { switchTo } from '../api/credentials';
import { Refusal } from '../api/refusal';
import type { AdministerWorkspaceDto, CreateWorkspaceDto, WorkspaceView } from '../api/schema';
import { useSecret } from '../ui/copyable';
import { useSearchBox } from '../ui/filters';
import { FormButton } from '../ui/form';
import { sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time } from '../ui/page';
import { Status } from '../ui/states';

const FIELDS = [
  { name: 'name', label: 'Name', required: true },
  { name: 'plan', label: 'Plan', choices: ['unlimited', 'starter'] },
] as const;

function Controls({ id, name, slug, plan, suspended }: WorkspaceView): ReactNode {
  return (
    <>
      <Button size="xs" variant="default" onClick={() => switchTo(id)}>
        Open
      </Button>
      <FormButton
        label="Edit"
        title={`Edit ${name}`}
        initial={{ name, plan: plan as AdministerWorkspaceDto['plan'], suspended }}
        fields={[
          ...FIELDS,
          {
            name: 'suspended',
            label: 'Suspended',
            kind: 'switch',
            hint: 'Its members and keys are shut out.',
          },
        ]}
        submit={(body) => api('PUT /api/admin/workspaces/{id}', { id, body })}
      />
      <FormButton
        label="Erase"
        title={`Erase ${name}`}
        submitLabel="Erase everything in it"
        initial={{ typed: '' }}
        fields={[
          {
            name: 'typed',
            label: `Type ${slug} to confirm`,
            hint: 'This cannot be undone.',
            required: true,
          },
        ]}
        submit={({ typed }) =>
          typed === slug
            ? api('DELETE /api/admin/workspaces/{id}', { id })
            : Promise.reject(Refusal.at('typed', `That is not ${slug}.`))
        }
      />
    </>
  );
}

export function Workspaces(): ReactNode {
  const [search, searchBox] = useSearchBox('Find a workspace');
  const [secret, showSecret] = useSecret('Its owner’s key');
  const add = (
    <FormButton<CreateWorkspaceDto>
      primary
      label="New workspace"
      submitLabel="Create"
      initial={{ name: '', plan: 'unlimited' }}
      fields={FIELDS}
      submit={async (body) =>
        showSecret((await api('POST /api/admin/workspaces', { body })).api_key)
      }
    />
  );
  return (
    <Section
      title="Workspaces"
      actions={
        <>
          {searchBox}
          {add}
        </>
      }
    >
      {secret}
      <List
        route="GET /api/admin/workspaces"
        request={{ query: { search } }}
        empty="No workspace matches."
        columns={{
          Name: ({ name, slug }) => (
            <>
              {name}
              <Quiet>{slug}</Quiet>
            </>
          ),
          Plan: ({ plan }) => sentence(plan),
          Status: ({ suspended }) => <Status of={suspended ? 'suspended' : 'active'} />,
          Made: ({ created_at }) => <Time at={created_at} />,
          Actions: (workspace) => <Controls {...workspace} />,
        }}
      />
    </Section>
  );
}
