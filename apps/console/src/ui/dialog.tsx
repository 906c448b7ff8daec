import { Modal, Stack } from '@mantine/core';
import type { ReactNode } from 'react';

export function Dialog({
  title,
  isOpen,
  close,
  children,
}: {
  title: string;
  isOpen: boolean;
  close: () => void;
  children: ReactNode;
}): ReactNode {
  return (
    <Modal
      opened={isOpen}
      onClose={close}
      size="lg"
      title={<strong>{title}</strong>}
      closeOnClickOutside={false}
      closeButtonProps={{ 'aria-label': 'Close' }}
      transitionProps={{ duration: 0 }}
    >
      <Stack>{children}</Stack>
    </Modal>
  );
}
