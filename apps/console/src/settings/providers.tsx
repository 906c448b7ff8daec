import type { ReactNode } from 'react';
import { api } from '../api/client';
import type { ProviderView } from '../api/schema';
import { Action } from '../ui/action';
import { listIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { List } from '../ui/list';
import { Section } from '../ui/page';
import { toast } from '../ui/toasts';

function ProviderForm({ saved }: { saved?: ProviderView }): ReactNode {
  return (
    <FormButton
      primary={!saved}
      needs="admin"
      label={saved ? 'Edit' : 'Add a provider'}
      initial={{
        name: saved?.name ?? '',
        base_url: saved?.base_url ?? '',
        api_key: '',
        models: saved?.models.map(({ id }) => id).join(', ') ?? '',
        isDefault: !saved,
      }}
      fields={[
        { name: 'name', label: 'Name', required: true },
        {
          name: 'base_url',
          label: 'Base URL',
          required: true,
          placeholder: 'https://api.openai.com/v1',
        },
        {
          name: 'api_key',
          label: 'API key',
          kind: 'password',
          hint: saved?.has_api_key ? 'Leave it empty to keep the saved one.' : undefined,
        },
        {
          name: 'models',
          label: 'Models',
          hint: 'Separated by commas.',
          placeholder: 'gpt-4o-mini',
        },
        {
          name: 'isDefault',
          label: 'Make its first model the workspace’s default',
          kind: 'switch',
        },
      ]}
      submit={async ({ isDefault, api_key, ...typed }) => {
        const models = listIn(typed.models).map(
          (id) => saved?.models.find((model) => model.id === id) ?? { id },
        );
        const body = { ...typed, models, api_key: api_key || undefined };
        await (saved
          ? api('PUT /api/providers/{id}', { id: saved.id, body })
          : api('POST /api/providers', { body }));
        if (!isDefault || !models[0]) return;
        await api('PUT /api/workspaces/current', {
          body: { settings: { default_model: models[0].id } },
        });
        toast(`${models[0].id} is now the default model.`);
      }}
    />
  );
}

export function Providers(): ReactNode {
  return (
    <Section
      title="Providers"
      about="Your own accounts with any service that speaks OpenAI’s protocol."
      actions={<ProviderForm />}
    >
      <List
        route="GET /api/providers"
        request={{}}
        empty="No providers. Agents use the installation’s model."
        columns={{
          Name: ({ name }) => name,
          URL: ({ base_url }) => base_url,
          Models: ({ models }) => models.map(({ id }) => id).join(', '),
          Actions: (one) => (
            <>
              <ProviderForm saved={one} />
              <Action
                needs="admin"
                confirm={`Agents can no longer use ${one.name}.`}
                run={() => api('DELETE /api/providers/{id}', { id: one.id })}
              >
                Delete
              </Action>
            </>
          ),
        }}
      />
    </Section>
  );
}
