import type { ReactNode } from 'react';
import { api } from '../api/client';
import { objectAt, pretty } from '../api/json';
import type { DocumentView } from '../api/schema';
import { listIn } from '../ui/fields';
import { FormButton } from '../ui/form';

export function EditDocument({
  id,
  title,
  description,
  source_url,
  tags,
  metadata,
}: DocumentView): ReactNode {
  return (
    <FormButton
      label="Edit"
      done="Saved."
      initial={{
        title: title ?? '',
        description,
        source_url: source_url ?? '',
        tags: tags.join(', '),
        metadata: pretty(metadata),
      }}
      fields={[
        { name: 'title', label: 'Title' },
        { name: 'description', label: 'Description' },
        { name: 'source_url', label: 'Source URL', hint: 'Answers link to it.' },
        { name: 'tags', label: 'Tags', hint: 'Separated by commas.' },
        {
          name: 'metadata',
          label: 'Metadata',
          kind: 'json',
          hint: 'What filters compare, such as {"audience": "public"}.',
        },
      ]}
      submit={async (typed) =>
        api('PUT /api/documents/{id}', {
          id,
          body: {
            ...typed,
            tags: listIn(typed.tags),
            metadata: objectAt('metadata', typed.metadata) ?? {},
          },
        })
      }
    />
  );
}
