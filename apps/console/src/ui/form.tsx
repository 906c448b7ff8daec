import { Button, Group, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { refresh } from '../api/queries';
import { type Role, useMay } from '../shell/session';
import { Dialog } from './dialog';
import { faultAt, type Field, Fields } from './fields';
import { Notice } from './states';
import { toast } from './toasts';

interface Props<Values> {
  readonly initial: Values;
  readonly fields: NoInfer<
    readonly Field<Values>[] | ((values: Values) => readonly Field<Values>[])
  >;
  readonly submit: (values: NoInfer<Values>) => Promise<unknown>;
  readonly submitLabel?: string;
  readonly done?: string;
  readonly needs?: Role;
  readonly prefix?: string;
  /** Shown between the fields and the button. */
  readonly children?: (
    values: NoInfer<Values>,
    setValues: (values: NoInfer<Values>) => void,
  ) => ReactNode;
}

export function Form<Values>({
  initial,
  fields,
  submit,
  submitLabel = 'Save',
  done,
  needs = 'editor',
  prefix = '',
  children,
}: Props<Values>): ReactNode {
  // Only what has been typed is kept, so every other field follows what is saved.
  const [edits, setEdits] = useState<Partial<Values>>({});
  const values: Values = { ...initial, ...edits };
  const setValues = (changed: Values): void => {
    const differing = Object.entries(changed as object).filter(
      ([name, value]) => value !== values[name as keyof Values],
    );
    setEdits({ ...edits, ...Object.fromEntries(differing) });
  };
  const form = useRef<HTMLFormElement>(null);
  const may = useMay(needs);
  const { mutate, error, isPending } = useMutation({
    mutationFn: () => submit(values).then(() => edits),
    onSuccess: async (sent) => {
      if (done) toast(done);
      await refresh();
      setEdits((now) => (now === sent ? {} : now));
    },
  });
  useEffect(
    () => form.current?.querySelector<HTMLElement>('[aria-invalid=true]')?.focus(),
    [error],
  );
  const shown = typeof fields === 'function' ? fields(values) : fields;
  const isAtField = shown.some(({ name }) => faultAt(error, prefix + name));
  return (
    <form
      ref={form}
      onSubmit={(event) => {
        event.preventDefault();
        event.stopPropagation();
        mutate();
      }}
    >
      <Stack
        component="fieldset"
        gap="sm"
        maw={720}
        miw={0}
        m={0}
        p={0}
        bd={0}
        {...{ disabled: !may }}
      >
        <Fields fields={shown} values={values} onChange={setValues} error={error} prefix={prefix} />
        {children?.(values, setValues)}
        {error && !isAtField && <Notice tone="bad">{error.message}</Notice>}
        {may && (
          <Group>
            <Button type="submit" loading={isPending}>
              {submitLabel}
            </Button>
          </Group>
        )}
      </Stack>
    </form>
  );
}

/** A button that opens a form in a dialog. */
export function FormButton<Values>({
  label,
  title = label,
  primary,
  ...form
}: Props<Values> & { label: string; title?: string; primary?: boolean }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  if (!useMay(form.needs ?? 'editor')) return null;
  return (
    <>
      <Button size="xs" variant={primary ? 'filled' : 'default'} onClick={() => setOpen(true)}>
        {label}
      </Button>
      <Dialog title={title} isOpen={isOpen} close={() => setOpen(false)}>
        <Form<Values>
          {...form}
          submit={(values) => form.submit(values).then(() => setOpen(false))}
        />
      </Dialog>
    </>
  );
}
