import { Button, type ButtonProps, Group } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { refresh } from '../api/queries';
import { type Role, useMay } from '../shell/session';
import { Dialog } from './dialog';
import { toast } from './toasts';

interface Props extends ButtonProps {
  readonly children: string;
  readonly run: () => Promise<unknown>;
  readonly needs?: Role;
  /** What is lost by it. It is shown first, to be confirmed. */
  readonly confirm?: string;
  readonly done?: string;
}

/** A button that calls the API, and says how that went. */
export function Action({
  run,
  needs = 'editor',
  confirm,
  done,
  children,
  ...look
}: Props): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const { mutate, isPending } = useMutation({
    mutationFn: run,
    onSuccess: () => {
      if (done) toast(done);
      return refresh();
    },
    onError: (error) => toast(error.message, 'bad'),
    onSettled: () => setAsking(false),
  });
  if (!useMay(needs)) return null;
  return (
    <>
      <Button
        size="xs"
        variant="default"
        loading={isPending && !confirm}
        onClick={() => (confirm ? setAsking(true) : mutate())}
        {...look}
      >
        {children}
      </Button>
      {confirm && (
        <Dialog title={`${children}?`} isOpen={isAsking} close={() => setAsking(false)}>
          {confirm}
          <Group justify="end" gap="xs">
            <Button variant="default" onClick={() => setAsking(false)}>
              Go back
            </Button>
            <Button color="red.9" loading={isPending} onClick={() => mutate()}>
              {children}
            </Button>
          </Group>
        </Dialog>
      )}
    </>
  );
}
