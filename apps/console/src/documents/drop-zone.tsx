import { Button, FileButton, Progress } from '@mantine/core';
import { type ReactNode, useRef, useState } from 'react';
import { refresh } from '../api/queries';
import { useMay } from '../shell/session';
import { Notice } from '../ui/states';
import { toast } from '../ui/toasts';

interface Transfer {
  readonly file: File;
  readonly percent: number;
  readonly error?: string;
}

export type Send = (
  file: File,
  onProgress: (percent: number) => void,
) => Promise<{ filename: string; duplicate?: boolean }>;

export function DropZone({ send }: { send: Send }): ReactNode {
  const [transfers, setTransfers] = useState<Transfer[]>([]);
  const [isOver, setOver] = useState(false);
  const resetPicker = useRef<() => void>(null);
  const take = async (files: File[]): Promise<void> => {
    resetPicker.current?.();
    setTransfers((all) => [
      ...all.filter(({ error }) => !error),
      ...files.map((file) => ({ file, percent: 0 })),
    ]);
    for (const file of files) {
      const show = (changes: Partial<Transfer>): void =>
        setTransfers((all) => all.map((one) => (one.file === file ? { ...one, ...changes } : one)));
      try {
        const { duplicate, filename } = await send(file, (percent) => show({ percent }));
        if (duplicate) toast(`${file.name} is here already, as ${filename}.`);
        setTransfers((all) => all.filter((one) => one.file !== file));
        await refresh();
      } catch (error) {
        show({ error: (error as Error).message });
      }
    }
  };
  if (!useMay('editor')) return null;
  return (
    <>
      <div
        className="empty"
        style={{ padding: '1.25rem' }}
        data-over={isOver}
        onDragOver={(event) => {
          event.preventDefault();
          setOver(true);
        }}
        onDragLeave={() => setOver(false)}
        onDrop={(event) => {
          event.preventDefault();
          setOver(false);
          void take([...event.dataTransfer.files]);
        }}
      >
        Drop files here, or{' '}
        <FileButton multiple resetRef={resetPicker} onChange={(files) => void take(files)}>
          {(props) => (
            <Button {...props} size="xs" variant="default">
              Choose files
            </Button>
          )}
        </FileButton>
      </div>
      {transfers.map(({ file, percent, error }, index) =>
        error ? (
          <Notice key={index} tone="bad">
            {file.name}: {error}
          </Notice>
        ) : (
          <div key={index}>
            {file.name}
            <Progress aria-label={`Uploading ${file.name}`} size="sm" value={percent} />
          </div>
        ),
      )}
    </>
  );
}
