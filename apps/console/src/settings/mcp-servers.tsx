import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt } from '../api/json';
import { Action } from '../ui/action';
import { FormButton } from '../ui/form';
import { counted } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section } from '../ui/page';

export function McpServers(): ReactNode {
  const add = (
    <FormButton
      primary
      needs="admin"
      label="Add a server"
      submitLabel="Connect"
      initial={{ name: '', url: '', headers: '' }}
      fields={[
        { name: 'name', label: 'Name', required: true },
        { name: 'url', label: 'URL', required: true, placeholder: 'https://example.com/mcp' },
        {
          name: 'headers',
          label: 'Headers',
          kind: 'json',
          placeholder: '{"Authorization": "Bearer …"}',
        },
      ]}
      submit={(typed) =>
        api('POST /api/mcp-servers', {
          body: { ...typed, headers: objectAt('headers', typed.headers) },
        })
      }
    />
  );
  return (
    <Section title="MCP servers" about="Their tools can be given to agents." actions={add}>
      <List
        route="GET /api/mcp-servers"
        request={{}}
        empty="No servers are connected."
        columns={{
          Name: ({ name }) => name,
          Origin: ({ origin }) => origin,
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
          Actions: ({ id, name }) => (
            <>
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
