import { Button, Skeleton, Stack } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { sentence } from './format';

export type Tone = 'good' | 'bad' | 'wait' | 'busy' | 'quiet';

const STATUSES: Record<string, string[]> = {
  good: ['completed', 'active', 'processed', 'accepted', 'delivered', 'approved', 'synced'],
  bad: ['failed', 'error', 'refused', 'rejected', 'suspended'],
  wait: ['waiting', 'paused', 'maintenance', 'training', 'interrupted'],
  busy: ['running', 'processing', 'pending', 'writing'],
};

export function toneOf(status = ''): string {
  return Object.keys(STATUSES).find((tone) => STATUSES[tone]?.includes(status)) ?? 'quiet';
}

export function Status({ of }: { of: string }): ReactNode {
  return (
    <span className="status" data-tone={toneOf(of)}>
      {sentence(of)}
    </span>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <div className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : undefined}>
      {children}
    </div>
  );
}

export function Warnings({ of }: { of: readonly string[] | undefined }): ReactNode {
  return of?.map((warning) => (
    <Notice key={warning} tone="wait">
      {warning}
    </Notice>
  ));
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <div className="empty">{children}</div>;
}

export function Loading(): ReactNode {
  return (
    <Stack gap="xs" role="status" aria-label="Loading">
      <Skeleton h={28} w="30%" />
      <Skeleton h={96} />
    </Stack>
  );
}

/** What was read last stays on screen under a later failure, and so does a half-filled form. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}): ReactNode {
  return (
    <>
      {query.error && (
        <Notice tone="bad">
          {query.error.message}{' '}
          <Button size="compact-xs" variant="default" onClick={() => void query.refetch()}>
            Try again
          </Button>
        </Notice>
      )}
      {query.isPending && <Loading />}
      {query.data !== undefined && children(query.data)}
    </>
  );
}
