import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { ItemDetailView } from '../api/schema';
import { useWorkspace } from '../shell/session';
import { Action } from '../ui/action';
import { numberIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { count, sentence } from '../ui/format';
import { Facts, Page, Section, useId } from '../ui/page';
import { Loaded } from '../ui/states';
import { toast } from '../ui/toasts';
import { Contents } from './contents';
import { addressOfCopy, kindOf } from './kinds';

const NEEDS = ['models', 'tools', 'skills', 'prompts', 'apps'] as const;

function Install({ item: { id, type, name } }: { item: ItemDetailView }): ReactNode {
  const [, navigate] = useLocation();
  const agents = useApi('GET /api/agents', ALL).data?.items ?? [];
  const install = async (agent_id?: number): Promise<void> => {
    const installed = await api('POST /api/marketplace/items/{id}/install', {
      id,
      body: { agent_id },
    });
    toast(`${installed.name} is installed.`);
    for (const warning of installed.warnings) toast(warning, 'wait');
    navigate(addressOfCopy(installed));
  };
  if (type === 'recipe' || type === 'agent')
    return (
      <Action variant="filled" run={() => install()}>
        Install
      </Action>
    );
  const choices = [
    { value: '', label: 'No agent' },
    ...agents.map((agent) => ({ value: String(agent.id), label: agent.name })),
  ];
  return (
    <FormButton
      primary
      label="Install"
      title={`Install ${name}`}
      submitLabel="Install"
      initial={{ agent_id: '' }}
      fields={[{ name: 'agent_id', label: 'Give it to', choices }]}
      submit={({ agent_id }) => install(numberIn(agent_id) ?? undefined)}
    />
  );
}

export default function Item(): ReactNode {
  const id = decodeURIComponent(useId());
  const [, navigate] = useLocation();
  const { is_platform_admin } = useWorkspace();
  return (
    <Loaded query={useApi('GET /api/marketplace/items/{id}', { id })}>
      {(item) => (
        <Page
          title={item.name}
          about={item.description}
          actions={
            <>
              {is_platform_admin && item.content && (
                <>
                  <Action
                    needs="viewer"
                    confirm="Nobody can install it any more. Installed copies stay."
                    run={() =>
                      api('DELETE /api/marketplace/items/{id}', { id }).then(() =>
                        navigate('/marketplace'),
                      )
                    }
                  >
                    Remove
                  </Action>
                  <Action
                    needs="viewer"
                    run={() =>
                      api('POST /api/marketplace/items/{id}/feature', {
                        id,
                        body: { featured: !item.is_featured },
                      })
                    }
                  >
                    {item.is_featured ? 'Stop featuring' : 'Feature'}
                  </Action>
                </>
              )}
              {item.is_approved && <Install item={item} />}
            </>
          }
        >
          <div className="split">
            <Stack>
              {item.dependencies.setup.length > 0 && (
                <Section boxed title="After installing">
                  {item.dependencies.setup.map((advice) => (
                    <div key={advice}>{advice}</div>
                  ))}
                </Section>
              )}
              <Contents of={item.content} />
              {item.is_approved && item.submission?.status === 'pending' && (
                <Section boxed title={`Waiting for review: ${item.submission.version}`}>
                  <Contents of={item.submission.content} />
                </Section>
              )}
            </Stack>
            <Section boxed title="Details">
              <Facts
                of={{
                  Type: kindOf(item.type),
                  Category: item.category,
                  Version: item.version ?? undefined,
                  Installs: count(item.install_count),
                  ...Object.fromEntries(
                    NEEDS.map((name) => [
                      sentence(name),
                      item.dependencies[name].join(', ') || undefined,
                    ]),
                  ),
                }}
              />
            </Section>
          </div>
        </Page>
      )}
    </Loaded>
  );
}
