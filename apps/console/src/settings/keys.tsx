import { Code } from '@mantine/core';
import type { ReactNode } from 'react';
import { api } from '../api/client';
import { type Role, ROLES } from '../shell/session';
import { Action } from '../ui/action';
import { useSecret } from '../ui/copyable';
import { listIn } from '../ui/fields';
import { FormButton } from '../ui/form';
import { sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time } from '../ui/page';
import { Status } from '../ui/states';

export function Keys(): ReactNode {
  const [secret, showSecret] = useSecret('Your new key');
  const add = (
    <FormButton<{ name: string; role: Role; scopes: string; expires_at: string }>
      primary
      label="New key"
      submitLabel="Create"
      initial={{ name: '', role: 'editor', scopes: '', expires_at: '' }}
      fields={[
        { name: 'name', label: 'Name', required: true },
        { name: 'role', label: 'Role', choices: ROLES },
        {
          name: 'scopes',
          label: 'Scopes',
          hint: 'Separated by commas. Without any, it may do all that its role may. mcp:write also searches documents, and starts and reads runs. mcp:connect gives only what the other scopes allow.',
        },
        { name: 'expires_at', label: 'Last day', kind: 'date' },
      ]}
      submit={async ({ scopes, expires_at, ...named }) => {
        const body = {
          ...named,
          scopes: scopes.trim() ? listIn(scopes) : null,
          expires_at: expires_at ? new Date(`${expires_at}T23:59:59`).toISOString() : null,
        };
        showSecret((await api('POST /api/api-keys', { body })).key);
      }}
    />
  );
  return (
    <Section title="API keys" about="For programs, and for signing in here." actions={add}>
      {secret}
      <List
        route="GET /api/api-keys"
        request={{}}
        empty="No keys."
        columns={{
          Name: ({ name }) => name,
          Key: ({ prefix }) => <Code>{prefix}…</Code>,
          Role: ({ role, scopes }) => (
            <>
              {sentence(role)}
              <Quiet>{scopes?.join(', ')}</Quiet>
            </>
          ),
          'Last used': ({ last_used_at }) => <Time at={last_used_at} />,
          Expires: ({ expires_at }) => <Time at={expires_at} />,
          Actions: ({ id, name, revoked_at }) =>
            revoked_at ? (
              <Status of="revoked" />
            ) : (
              <Action
                confirm={`Whatever uses ${name} is shut out at once.`}
                run={() => api('DELETE /api/api-keys/{id}', { id })}
              >
                Revoke
              </Action>
            ),
        }}
      />
    </Section>
  );
}
