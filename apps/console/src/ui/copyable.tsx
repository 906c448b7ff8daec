import { Button, Group } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { Dialog } from './dialog';

export function Copyable({ text }: { text: string }): ReactNode {
  const { copy, copied, error } = useClipboard();
  return (
    <Group align="start" gap="xs" wrap="nowrap">
      <pre style={{ flex: 1 }}>{text}</pre>
      <Button size="xs" variant="default" flex="none" onClick={() => copy(text)}>
        {error ? 'Copy it by hand' : copied ? 'Copied' : 'Copy'}
      </Button>
    </Group>
  );
}

/** A dialog for what the API shows only once, and the function that opens it. */
export function useSecret(title: string): [ReactNode, (secret: string) => void] {
  const [secret, setSecret] = useState('');
  const dialog = (
    <Dialog title={title} isOpen={secret !== ''} close={() => setSecret('')}>
      Copy it now. It will not be shown again.
      <Copyable text={secret} />
    </Dialog>
  );
  return [dialog, setSecret];
}
