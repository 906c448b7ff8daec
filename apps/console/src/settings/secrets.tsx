import type { ReactNode } from 'react';
import { api } from '../api/client';
import { ALL } from '../api/queries';
import { Refusal } from '../api/refusal';
import { Action } from '../ui/action';
import { type Field, listIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { List } from '../ui/list';
import { Section, Time } from '../ui/page';

interface Typed {
  name: string;
  value: string;
  allowed_hosts: string;
}

const FIELDS: Field<Typed>[] = [
  {
    name: 'value',
    label: 'Value',
    kind: 'password',
    required: true,
    hint: 'It is never shown again.',
  },
  {
    name: 'allowed_hosts',
    label: 'Allowed hosts',
    required: true,
    hint: 'It is sent to no others. Separated by commas.',
    placeholder: 'api.shop.example, *.shop.example',
  },
];

function save({ name, value, allowed_hosts }: Typed): Promise<unknown> {
  return api('PUT /api/secrets/{name}', {
    name,
    body: { value, allowed_hosts: listIn(allowed_hosts) },
  });
}

export function NewSecret({
  host = '',
  primary,
  onMade,
}: {
  host?: string;
  primary?: boolean;
  onMade?: (name: string) => void;
}): ReactNode {
  const add = async (typed: Typed): Promise<void> => {
    // The route would replace it without a word, and the old value cannot be read back.
    const { items } = await api('GET /api/secrets', ALL);
    if (items.some(({ name }) => name === typed.name))
      throw Refusal.at('name', 'A secret has this name. Choose another, or replace that secret.');
    await save(typed);
    onMade?.(typed.name);
  };
  return (
    <FormButton<Typed>
      primary={primary}
      needs="admin"
      label="Add a secret"
      initial={{ name: '', value: '', allowed_hosts: host }}
      fields={[{ name: 'name', label: 'Name', required: true, placeholder: 'SHOP' }, ...FIELDS]}
      submit={add}
    />
  );
}

export function Secrets(): ReactNode {
  return (
    <Section
      title="Secrets"
      about="Credentials for HTTP steps and tools. Only an admin can set one, and nobody can read it."
      actions={<NewSecret primary />}
    >
      <List
        route="GET /api/secrets"
        request={{}}
        empty="No secrets."
        columns={{
          'Write it as': ({ name }) => <code>{`{secrets.${name}}`}</code>,
          'Allowed hosts': ({ allowed_hosts }) => allowed_hosts.join(', '),
          Changed: ({ updated_at }) => <Time at={updated_at} />,
          Actions: ({ name, allowed_hosts }) => (
            <>
              <FormButton<Typed>
                key={`replace ${name}`}
                needs="admin"
                label="Replace"
                title={`Replace ${name}`}
                done="Replaced."
                initial={{ name, value: '', allowed_hosts: allowed_hosts.join(', ') }}
                fields={FIELDS}
                submit={save}
              />
              <Action
                key={`delete ${name}`}
                needs="admin"
                confirm={`Steps and tools that use ${name} will fail.`}
                run={() => api('DELETE /api/secrets/{name}', { name })}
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
