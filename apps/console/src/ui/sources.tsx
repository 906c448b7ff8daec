import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Source } from '../api/schema';
import { counted } from './format';
import { Quiet } from './page';

export function Sources({ of }: { of: readonly Source[] }): ReactNode {
  if (of.length === 0) return null;
  return (
    <details>
      <summary>
        {counted(of.length, 'source')}:{' '}
        {[...new Set(of.map(({ filename }) => filename))].join(', ')}
      </summary>
      <Stack gap="xs" mt="xs">
        {of.map(({ filename, title, source_url, page, score, content }, index) => (
          <div key={index}>
            <Quiet>
              {source_url ? (
                <a href={source_url} rel="noreferrer">
                  {title ?? filename}
                </a>
              ) : (
                filename
              )}
              {page !== null && `, page ${page}`} · score {score.toFixed(2)}
            </Quiet>
            <pre>{content}</pre>
          </div>
        ))}
      </Stack>
    </details>
  );
}

export function ToolCall({
  name,
  input,
  result,
  error,
}: {
  name: string;
  input: string;
  result: string;
  error: string | null;
}): ReactNode {
  return (
    <details>
      <summary>
        Called {name}
        {error && ', which failed'}
      </summary>
      <Stack gap="xs" mt="xs">
        <pre>{input}</pre>
        <pre>{error ?? result}</pre>
      </Stack>
    </details>
  );
}
