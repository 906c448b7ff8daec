import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt, pretty } from '../api/json';
import { useApi } from '../api/queries';
import type { AgentView } from '../api/schema';
import { Form } from '../ui/form';
import { counted } from '../ui/format';
import { Quiet } from '../ui/page';

export function DocumentFilter({ id, config: { document_filter } }: AgentView): ReactNode {
  const { data } = useApi('GET /api/documents', {
    query: { filter: JSON.stringify(document_filter ?? {}), limit: 1 },
  });
  return (
    <Form
      done="Saved."
      initial={{ document_filter: pretty(document_filter) }}
      fields={[
        {
          name: 'document_filter',
          label: 'Document filter',
          kind: 'json',
          placeholder: '{"audience": "public"}',
          hint: 'It reaches only documents whose metadata matches. Leave it empty for all.',
        },
      ]}
      submit={async (typed) =>
        api('PUT /api/agents/{id}/config', {
          id,
          body: { document_filter: objectAt('document_filter', typed.document_filter) ?? null },
        })
      }
    >
      {() => data && <Quiet>As saved, it reaches {counted(data.total, 'document')}.</Quiet>}
    </Form>
  );
}
