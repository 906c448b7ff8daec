import type { ReactNode } from 'react';
import { api } from '../api/client';
import { FormButton } from '../ui/form';
import { toast } from '../ui/toasts';

const BLANK = { name: '', description: '', system_prompt: '', searches: true };

export function NewAgent({
  onMade,
  primary,
}: {
  onMade: (id: number) => void;
  primary?: boolean;
}): ReactNode {
  const make = async ({
    name,
    description,
    system_prompt,
    searches,
  }: typeof BLANK): Promise<void> => {
    const { id } = await api('POST /api/agents', {
      body: { name, description, agent_type: 'custom' },
    });
    try {
      if (system_prompt.trim())
        await api('PUT /api/agents/{id}/persona', { id, body: { system_prompt } });
      if (searches)
        await api('PUT /api/agents/{id}/tools', { id, body: { tools: ['search_documents'] } });
    } catch (error) {
      // So that the form can be sent again, under the same name.
      await api('DELETE /api/agents/{id}', { id });
      throw error;
    }
    await api('POST /api/agents/{id}/start', { id }).catch((error: unknown) => {
      toast(`${name} was made, but is not active. ${(error as Error).message}`, 'wait');
    });
    onMade(id);
  };
  return (
    <FormButton
      label="New agent"
      primary={primary}
      submitLabel="Create and start"
      initial={BLANK}
      fields={[
        { name: 'name', label: 'Name', required: true },
        {
          name: 'description',
          label: 'Description',
          kind: 'long',
          hint: 'A chat with no agent of its own picks one by this.',
        },
        {
          name: 'system_prompt',
          label: 'Instructions',
          kind: 'long',
          placeholder: 'Answer from the documents, and name them.',
        },
        { name: 'searches', label: 'Let it search the workspace’s documents', kind: 'switch' },
      ]}
      submit={make}
    />
  );
}
