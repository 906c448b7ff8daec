import type { ReactNode } from 'react';
import { api } from '../api/client';
import { type Role, ROLES } from '../shell/session';
import { Action } from '../ui/action';
import { FormButton } from '../ui/form';
import { sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time } from '../ui/page';

const ROLE = { name: 'role', label: 'Role', choices: ROLES } as const;

export function Members(): ReactNode {
  const add = (
    <FormButton<{ email: string; user_id: string; role: Role }>
      primary
      needs="admin"
      label="Add a member"
      initial={{ email: '', user_id: '', role: 'editor' }}
      fields={[
        { name: 'email', label: 'E-mail address' },
        { name: 'user_id', label: 'Or their user id in Clerk' },
        ROLE,
      ]}
      submit={({ email, user_id, role }) =>
        api('POST /api/workspaces/current/members', {
          body: { role, email: email || undefined, user_id: user_id || undefined },
        })
      }
    />
  );
  return (
    <Section title="Members" about="People who sign in through Clerk." actions={add}>
      <List
        route="GET /api/workspaces/current/members"
        request={{}}
        empty="No members. This workspace is used through keys."
        columns={{
          Who: ({ name, email, user_id }) => (
            <>
              {name ?? email ?? user_id}
              <Quiet>{user_id ? name && email : 'Has not signed in yet'}</Quiet>
            </>
          ),
          Role: ({ role }) => sentence(role),
          Added: ({ created_at }) => <Time at={created_at} />,
          Actions: ({ id, role }) => (
            <>
              <FormButton
                needs="admin"
                label="Change role"
                initial={{ role }}
                fields={[ROLE]}
                submit={(body) => api('PUT /api/workspaces/current/members/{id}', { id, body })}
              />
              <Action
                needs="admin"
                confirm="They are shut out at once."
                run={() => api('DELETE /api/workspaces/current/members/{id}', { id })}
              >
                Remove
              </Action>
            </>
          ),
        }}
      />
    </Section>
  );
}
