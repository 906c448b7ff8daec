import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt } from '../api/json';
import { ALL, useApi } from '../api/queries';
import type { CreateProviderDto, ProviderView } from '../api/schema';
import { Action } from '../ui/action';
import { listIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { List } from '../ui/list';
import { Section } from '../ui/page';
import { Notice } from '../ui/states';
import { toast } from '../ui/toasts';

const PROTOCOLS: ProviderView['protocol'][] = [
  'openai',
  'openai-responses',
  'azure',
  'anthropic',
  'google',
  'bedrock',
];
const SHOWN_MODELS = 8;

async function testProvider({ id, name }: ProviderView): Promise<void> {
  const { error, models } = await api('POST /api/providers/{id}/test', { id });
  if (error) {
    toast(error, 'bad');
    return;
  }
  const more = models.length > SHOWN_MODELS ? ` and ${models.length - SHOWN_MODELS} more` : '';
  toast(`${name} lists ${models.slice(0, SHOWN_MODELS).join(', ') || 'no models'}${more}.`);
}

function ProviderForm({ saved }: { saved?: ProviderView }): ReactNode {
  const presets = useApi('GET /api/providers/presets', ALL).data?.items ?? [];
  return (
    <FormButton
      primary={!saved}
      needs="admin"
      label={saved ? 'Edit' : 'Add a provider'}
      initial={{
        preset: '',
        name: saved?.name ?? '',
        protocol: saved?.protocol ?? 'openai',
        headers: '',
        base_url: saved?.base_url ?? '',
        api_key: '',
        models: saved?.models.map(({ id }) => id).join(', ') ?? '',
        isDefault: !saved,
      }}
      fields={({ preset }) => [
        ...(saved
          ? []
          : [
              {
                name: 'preset' as const,
                label: 'Service',
                choices: [{ value: '', label: 'Another' }, ...presets.map(({ id }) => id)],
              },
            ]),
        { name: 'name', label: 'Name', required: !preset, placeholder: preset },
        ...(preset ? [] : [{ name: 'protocol' as const, label: 'Protocol', choices: PROTOCOLS }]),
        {
          name: 'base_url',
          label: 'Base URL',
          required: !presets.find(({ id }) => id === preset)?.base_url,
          placeholder: presets.find(({ id }) => id === preset)?.base_url ?? 'https://…',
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
          hint: `Separated by commas.${preset ? ' Leave it empty for all that the service lists.' : ''}`,
          placeholder: 'gpt-5.4-mini',
        },
        {
          name: 'headers',
          label: 'Extra headers',
          kind: 'json',
          hint: saved?.header_names.length
            ? `Leave it empty to keep ${saved.header_names.join(', ')}.`
            : 'A JSON object. Its values are never shown again.',
        },
        {
          name: 'isDefault',
          label: 'Make its first model the workspace’s default',
          kind: 'switch',
        },
      ]}
      submit={async ({ isDefault, preset, ...typed }) => {
        const models = listIn(typed.models).map(
          (id) => saved?.models.find((model) => model.id === id) ?? { id },
        );
        const body = {
          ...(preset
            ? { preset: preset as CreateProviderDto['preset'] }
            : { protocol: typed.protocol }),
          name: typed.name || undefined,
          base_url: typed.base_url || undefined,
          api_key: typed.api_key || undefined,
          headers: objectAt('headers', typed.headers),
          models: preset && models.length === 0 ? undefined : models,
        };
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

function RemovedModels(): ReactNode {
  const models = useApi('GET /api/models', ALL).data?.items ?? [];
  return models
    .filter(({ is_removed }) => is_removed)
    .map(({ id }) => (
      <Notice key={id} tone="wait">
        No provider of yours lists {id} any more, so calls for it fail.{' '}
        <Action
          needs="admin"
          run={() => api('POST /api/models/use-operator', { body: { model: id } })}
        >
          Use the installation’s provider
        </Action>
      </Notice>
    ));
}

export function Providers(): ReactNode {
  return (
    <Section
      title="Providers"
      about="Your own accounts with model providers, and your own model servers."
      actions={<ProviderForm />}
    >
      <RemovedModels />
      <List
        route="GET /api/providers"
        request={{}}
        empty="No providers. Agents use the installation’s model."
        columns={{
          Name: ({ name }) => name,
          Protocol: ({ protocol }) => protocol,
          URL: ({ base_url }) => base_url,
          Models: ({ models }) => models.map(({ id }) => id).join(', '),
          Actions: (one) => (
            <>
              <ProviderForm saved={one} />
              <Action needs="admin" run={() => testProvider(one)}>
                Test
              </Action>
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
