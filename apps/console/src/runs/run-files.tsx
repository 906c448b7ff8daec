import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { download } from '../api/client';
import { isObject } from '../api/json';
import { Action } from '../ui/action';
import { bytes } from '../ui/format';
import { Quiet, Section } from '../ui/page';

interface RunFile {
  file_id: string;
  name: string;
  size: number;
}

/** Other senders' events have a `file_id` too, so this checks for Galley's kind. */
function isRunFile(value: unknown): value is RunFile {
  if (!isObject(value) || typeof value.name !== 'string' || typeof value.size !== 'number')
    return false;
  return typeof value.file_id === 'string' && /^file-[\da-f]{32}$/.test(value.file_id);
}

/** The files among the fields of a run's input. */
export function RunFiles({ input }: { input: unknown }): ReactNode {
  const files = isObject(input) ? Object.values(input).flat().filter(isRunFile) : [];
  if (files.length === 0) return null;
  return (
    <Section boxed title="Files">
      {files.map(({ file_id, name, size }) => (
        <Group key={file_id} gap={6}>
          <strong style={{ overflowWrap: 'anywhere' }}>{name}</strong>
          <Quiet>{bytes(size)}</Quiet>
          <Action
            ml="auto"
            size="compact-xs"
            needs="viewer"
            run={() =>
              download('GET /api/workflow-recipes/executions/files/{file_id}', { file_id }, name)
            }
          >
            Download
          </Action>
        </Group>
      ))}
    </Section>
  );
}
