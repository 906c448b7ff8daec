import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { Quiet, Section } from '../ui/page';
import { Loaded } from '../ui/states';

export function Suggestions({ recipeId }: { recipeId: number }): ReactNode {
  const suggestions = useApi('GET /api/workflow-recipes/{id}/suggestions', { id: recipeId });
  return (
    <Section boxed title="Suggestions">
      <Loaded query={suggestions}>
        {({ items }) =>
          items.length > 0 ? (
            items.map(({ message }) => <div key={message}>{message}</div>)
          ) : (
            <Quiet>None. They come from patterns in this recipe’s runs.</Quiet>
          )
        }
      </Loaded>
    </Section>
  );
}
