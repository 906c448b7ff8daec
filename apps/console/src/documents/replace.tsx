import { Button, FileButton, Group } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useRef, useState } from 'react';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import type { DocumentView } from '../api/schema';
import { upload } from '../api/upload';
import { useMay } from '../shell/session';
import { Dialog } from '../ui/dialog';
import { toast } from '../ui/toasts';
import type { Send } from './drop-zone';

export function ReplaceButton({ id }: { id: string }): ReactNode {
  const resetPicker = useRef<() => void>(null);
  const { mutate, isPending } = useMutation({
    mutationFn: (file: File) =>
      upload('PUT /api/documents/{id}/file', { id }, file, () => undefined),
    onSuccess: () => refresh(),
    onError: (error) => toast(error.message, 'bad'),
    onSettled: () => resetPicker.current?.(),
  });
  if (!useMay('editor')) return null;
  return (
    <FileButton resetRef={resetPicker} onChange={(file) => file && mutate(file)}>
      {(props) => (
        <Button {...props} size="xs" variant="default" loading={isPending}>
          Replace
        </Button>
      )}
    </FileButton>
  );
}

type Choice = 'replace' | 'both' | 'skip';

async function findNamesake({ name }: File): Promise<DocumentView | undefined> {
  const { items } = await api('GET /api/documents', {
    query: { search: name.slice(0, 255), limit: 100 },
  });
  return items.find(({ filename, source }) => source === 'upload' && filename === name.normalize());
}

/** Uploads a file, and first asks what to do if a document has its name. Render the dialog too. */
export function useUploadOrReplace(): [Send, ReactNode] {
  const [question, setQuestion] = useState<{ name: string; answer: (choice: Choice) => void }>();
  const send: Send = async (file, onProgress) => {
    const old = await findNamesake(file);
    const choice =
      old && (await new Promise<Choice>((answer) => setQuestion({ name: file.name, answer })));
    setQuestion(undefined);
    if (choice === 'skip') return { filename: file.name };
    return old && choice === 'replace'
      ? upload('PUT /api/documents/{id}/file', { id: old.id }, file, onProgress)
      : upload('POST /api/documents/upload', {}, file, onProgress);
  };
  const dialog = question && (
    <Dialog title="Replace the document?" isOpen close={() => question.answer('skip')}>
      There is already a document named {question.name}. If you keep both, agents may cite either.
      <Group justify="end" gap="xs">
        <Button variant="default" onClick={() => question.answer('both')}>
          Keep both
        </Button>
        <Button onClick={() => question.answer('replace')}>Replace</Button>
      </Group>
    </Dialog>
  );
  return [send, dialog];
}
