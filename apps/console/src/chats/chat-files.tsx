import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { api, download } from '../api/client';
import { textOf } from '../api/json';
import { ALL, useApi } from '../api/queries';
import { upload } from '../api/upload';
import { DropZone } from '../documents/drop-zone';
import { Action } from '../ui/action';
import { bytes } from '../ui/format';
import { Quiet, Section } from '../ui/page';
import { Loaded, Status } from '../ui/states';

export function ChatFiles({ id }: { id: string }): ReactNode {
  const files = useApi(
    'GET /api/chats/{id}/documents',
    { id, ...ALL },
    { every: ({ items }) => items.some(({ status }) => status === 'processing') && 1000 },
  );
  return (
    <Section boxed title="Documents" about="Only this chat can see them.">
      <DropZone
        send={(file, onProgress) =>
          upload('POST /api/chats/{id}/documents', { id }, file, onProgress)
        }
      />
      <Loaded query={files}>
        {({ items }) =>
          items.map(({ id: document_id, filename, size, status, error }) => (
            <div key={document_id}>
              <strong>{filename}</strong>
              <Quiet>
                {bytes(size)} {textOf(error?.message)}
              </Quiet>
              <Group gap={6}>
                <Status of={status} />
                <Action
                  ml="auto"
                  size="compact-xs"
                  needs="viewer"
                  run={() =>
                    download(
                      'GET /api/chats/{id}/documents/{document_id}/download',
                      { id, document_id },
                      filename,
                    )
                  }
                >
                  Download
                </Action>
                <Action
                  size="compact-xs"
                  confirm={`${filename} is deleted from this chat.`}
                  run={() =>
                    api('DELETE /api/chats/{id}/documents/{document_id}', { id, document_id })
                  }
                >
                  Remove
                </Action>
              </Group>
            </div>
          ))
        }
      </Loaded>
    </Section>
  );
}
