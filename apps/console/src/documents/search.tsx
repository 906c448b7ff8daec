import { Group, Highlight, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { textOf } from '../api/json';
import { useApi } from '../api/queries';
import { useChoice } from '../ui/filters';
import { counted } from '../ui/format';
import { Page, Quiet, useAddressed } from '../ui/page';
import { Empty, Loaded, Warnings } from '../ui/states';

export default function Search(): ReactNode {
  const [typed, setTyped] = useAddressed('query');
  const [query] = useDebouncedValue(typed.trim(), 400);
  const [mode, modes] = useChoice('mode', 'Best method', ['keyword', 'semantic']);
  const found = useApi(
    'GET /api/documents/search',
    { query: { query, mode, limit: 20 } },
    { enabled: query !== '' },
  );
  const words = query.split(/\s+/).filter((word) => word.length > 3);
  return (
    <Page title="Search" about="The passages that an agent would find." actions={modes}>
      <TextInput
        type="search"
        aria-label="Search the documents"
        placeholder="How do I get a refund?"
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      {query === '' ? (
        <Empty>Type a question or some words.</Empty>
      ) : (
        <Loaded query={found}>
          {({ results, warnings, mode: used }) => (
            <>
              <Warnings of={warnings.map(({ message }) => message)} />
              {results.length === 0 ? (
                <Empty>Nothing matches. Try other words.</Empty>
              ) : (
                <Quiet>
                  {counted(results.length, 'passage')}, by {used} search
                </Quiet>
              )}
              {results.map(
                ({
                  document_id,
                  chunk_index,
                  filename,
                  title,
                  page,
                  headers,
                  score,
                  similarity,
                  content,
                }) => (
                  <article key={`${document_id} ${chunk_index}`} className="panel">
                    <Group gap="xs" mb={6} justify="space-between">
                      <Link href={`/documents/${document_id}`}>{title ?? filename}</Link>
                      <Quiet>
                        {[
                          ...Object.values(headers).map(textOf),
                          page && `page ${page}`,
                          similarity && `similarity ${similarity.toFixed(2)}`,
                          `score ${score.toFixed(3)}`,
                        ]
                          .filter(Boolean)
                          .join(' · ')}
                      </Quiet>
                    </Group>
                    <Highlight className="text" highlight={words}>
                      {content}
                    </Highlight>
                  </article>
                ),
              )}
            </>
          )}
        </Loaded>
      )}
    </Page>
  );
}
