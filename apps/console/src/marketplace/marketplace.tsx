import { Group, Stack, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { UpdateView } from '../api/schema';
import { Action } from '../ui/action';
import { useChoice, useSearchBox } from '../ui/filters';
import { FormButton } from '../ui/form';
import { counted } from '../ui/format';
import { List, Paged } from '../ui/list';
import { Page, Quiet, Tabs, Time } from '../ui/page';
import { Status } from '../ui/states';
import { toast } from '../ui/toasts';
import { addressOfCopy, kindOf } from './kinds';
import { Publish } from './publish';

function Browse(): ReactNode {
  const [search, searchBox] = useSearchBox('Search the marketplace');
  const [type, types] = useChoice('type', 'Any type', [
    'recipe',
    'agent',
    'plugin',
    'skill',
    'tool',
    'llm',
  ]);
  const known = Object.keys(useApi('GET /api/marketplace/stats', {}).data?.by_category ?? {});
  const [category, categories] = useChoice('category', 'Any category', known);
  return (
    <>
      <Group gap="xs">
        {searchBox}
        {types}
        {categories}
      </Group>
      <Paged
        route="GET /api/marketplace/items"
        request={{ query: { search, type, category } }}
        size={24}
        empty="Nothing matches."
      >
        {(items) => (
          <div className="cards">
            {items.map((item) => (
              <Stack key={item.id} component="article" className="panel" gap={6}>
                <Title order={2}>
                  <Link href={`/marketplace/items/${encodeURIComponent(item.id)}`}>
                    {item.name}
                  </Link>
                </Title>
                <div style={{ flex: 1 }}>{item.description}</div>
                <Quiet>
                  {kindOf(item.type)} · {item.category} · {counted(item.install_count, 'install')}
                  {item.is_featured && ' · Featured'}
                </Quiet>
              </Stack>
            ))}
          </div>
        )}
      </Paged>
    </>
  );
}

function Update({ install_id, name, latest_version }: UpdateView): ReactNode {
  const update = async (body: { force: boolean }): Promise<void> => {
    const { warnings } = await api('POST /api/marketplace/installs/{install_id}/upgrade', {
      install_id,
      body,
    });
    for (const warning of warnings) toast(warning, 'wait');
  };
  return (
    <FormButton
      primary
      label={`Update to ${latest_version}`}
      title={`Update ${name}`}
      submitLabel="Update"
      done="Updated."
      initial={{ force: false }}
      fields={[{ name: 'force', label: 'Overwrite what was edited here', kind: 'switch' }]}
      submit={update}
    />
  );
}

function Installed(): ReactNode {
  const updates = useApi('GET /api/marketplace/updates', ALL).data?.items ?? [];
  return (
    <List
      route="GET /api/marketplace/installs"
      request={{}}
      empty="Nothing is installed yet."
      columns={{
        Name: (one) => <Link href={addressOfCopy(one)}>{one.name}</Link>,
        Type: ({ type }) => kindOf(type),
        Version: ({ version }) => version ?? '–',
        Installed: ({ created_at }) => <Time at={created_at} />,
        Actions: ({ install_id }) =>
          updates
            .filter((one) => one.install_id === install_id)
            .map((one) => <Update key={install_id} {...one} />),
      }}
    />
  );
}

function Published(): ReactNode {
  return (
    <List
      route="GET /api/marketplace/submissions"
      request={{}}
      empty="This workspace has published nothing yet."
      columns={{
        Name: ({ id, name, status }) =>
          ['pending', 'approved'].includes(status) ? (
            <Link href={`/marketplace/items/${id}`}>{name}</Link>
          ) : (
            name
          ),
        Type: ({ type }) => kindOf(type),
        Version: ({ version }) => version,
        Review: ({ status, rejection_reason }) => (
          <>
            <Status of={status} />
            <Quiet>{rejection_reason}</Quiet>
          </>
        ),
        Submitted: ({ created_at }) => <Time at={created_at} />,
        Actions: ({ id, status }) =>
          ['pending', 'approved'].includes(status) && (
            <Action
              confirm="All its versions leave the marketplace. Installed copies stay."
              run={() => api('DELETE /api/marketplace/submissions/{id}', { id })}
            >
              Withdraw
            </Action>
          ),
      }}
    />
  );
}

export default function Marketplace(): ReactNode {
  return (
    <Page
      title="Marketplace"
      about="Agents, recipes and more, shared by the workspaces of this installation."
      actions={<Publish />}
    >
      <Tabs
        base="/marketplace"
        tabs={[
          ['browse', 'Browse', <Browse />],
          ['installed', 'Installed', <Installed />],
          ['published', 'Published', <Published />],
        ]}
      />
    </Page>
  );
}
