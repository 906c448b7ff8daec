import { Code } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ALL, useApi } from '../api/queries';
import { Notice } from '../ui/states';

export function OfflineBanner(): ReactNode {
  const models = useApi('GET /api/models', ALL).data?.items;
  if (models?.find(({ is_default }) => is_default)?.id !== 'offline') return null;
  return (
    <Notice tone="busy">
      The offline model is answering, and it only quotes. For a real one,{' '}
      <Link href="/settings/providers">add a provider</Link> or start Galley with{' '}
      <Code>LLM_BASE_URL</Code>, <Code>LLM_API_KEY</Code> and <Code>LLM_MODEL</Code>.
    </Notice>
  );
}
