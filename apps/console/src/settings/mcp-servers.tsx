import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt } from '../api/json';
import { Action } from '../ui/action';
import { FormButton } from '../ui/form';
import { counted } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section } from '../ui/page';
import { toast } from '../ui/toasts';
import { SignInOutcome, signInTo } from './mcp-sign-in';

const OAUTH_FIELDS = [
  {
    name: 'client_id',
    label: 'Client ID',
    hint: `Only if the service makes you register an app. Its redirect URI is ${location.origin}/settings/mcp.`,
  },
  { name: 'client_secret', label: 'Client secret', kind: 'password' },
  { name: 'scope', label: 'Scope', hint: 'By default, what the server asks for.' },
] as const;

const SIGN_IN = { not_used: 'Not needed', not_connected: 'Not connected', connected: 'Connected' };

export function McpServers(): ReactNode {
  const add = (
    <FormButton
      primary
      needs="admin"
      label="Add a server"
      submitLabel="Connect"
      initial={{
        name: '',
        url: '',
        headers: '',
        usesOAuth: false,
        client_id: '',
        client_secret: '',
        scope: '',
      }}
      fields={({ usesOAuth }) => [
        { name: 'name', label: 'Name', required: true },
        { name: 'url', label: 'URL', required: true, placeholder: 'https://example.com/mcp' },
        {
          name: 'headers',
          label: 'Headers',
          kind: 'json',
          placeholder: '{"Authorization": "Bearer …"}',
        },
        { name: 'usesOAuth', label: 'Sign in with OAuth', kind: 'switch' },
        ...(usesOAuth ? OAUTH_FIELDS : []),
      ]}
      submit={async ({ name, url, headers, usesOAuth, ...client }) => {
        const oauth = Object.fromEntries(Object.entries(client).filter(([, value]) => value));
        const { id } = await api('POST /api/mcp-servers', {
          body: { name, url, headers: objectAt('headers', headers), ...(usesOAuth && { oauth }) },
        });
        // The server is saved by now, so the form closes even if the sign-in cannot start.
        if (usesOAuth)
          await signInTo(id).catch((error: unknown) => toast((error as Error).message, 'bad'));
      }}
    />
  );
  return (
    <Section title="MCP servers" about="Their tools can be given to agents." actions={add}>
      <SignInOutcome />
      <List
        route="GET /api/mcp-servers"
        request={{}}
        empty="No servers are connected."
        columns={{
          Name: ({ name }) => name,
          Origin: ({ origin }) => origin,
          'Sign-in': ({ oauth_status }) => SIGN_IN[oauth_status],
          Tools: ({ tools }) => (
            <details>
              <summary>{counted(tools.length, 'tool')}</summary>
              {tools.map(({ name, description }) => (
                <div key={name}>
                  {name}
                  <Quiet>{description}</Quiet>
                </div>
              ))}
            </details>
          ),
          Actions: ({ id, name, oauth_status }) => (
            <>
              {oauth_status !== 'not_used' && (
                <Action needs="admin" run={() => signInTo(id)}>
                  {oauth_status === 'connected' ? 'Sign in again' : 'Sign in'}
                </Action>
              )}
              <Action
                needs="admin"
                done="Its tools were read again."
                run={() => api('POST /api/mcp-servers/{id}/refresh', { id })}
              >
                Refresh
              </Action>
              <Action
                needs="admin"
                confirm={`Agents lose the tools of ${name}.`}
                run={() => api('DELETE /api/mcp-servers/{id}', { id })}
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
