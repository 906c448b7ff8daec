import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { SubmitDto } from '../api/schema';
import { FormButton } from '../ui/form';

export function Publish(): ReactNode {
  const [, navigate] = useLocation();
  const recipes = useApi('GET /api/workflow-recipes', ALL).data?.items ?? [];
  const agents = useApi('GET /api/agents', ALL).data?.items ?? [];
  const choices = [
    { value: '', label: 'Choose…' },
    ...recipes.map(({ id, name }) => ({ value: `recipe ${id}`, label: `Recipe: ${name}` })),
    ...agents.map(({ id, name }) => ({ value: `agent ${id}`, label: `Agent: ${name}` })),
  ];
  return (
    <FormButton
      primary
      label="Publish"
      submitLabel="Submit for review"
      initial={{ item_id: '', category: '', version: '' }}
      fields={[
        {
          name: 'item_id',
          label: 'What to publish',
          choices,
          required: true,
          hint: 'Once approved, every workspace can read its prompts. Secrets stay here.',
        },
        { name: 'category', label: 'Category' },
        { name: 'version', label: 'Version', placeholder: 'The next one' },
      ]}
      submit={async ({ item_id, category, version }) => {
        const [type, id] = item_id.split(' ') as [SubmitDto['type'], string];
        await api('POST /api/marketplace/items/submit', {
          body: {
            type,
            item_id: Number(id),
            category: category || undefined,
            version: version || undefined,
          },
        });
        navigate('/marketplace/published');
      }}
    />
  );
}
