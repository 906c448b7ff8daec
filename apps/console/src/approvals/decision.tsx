import { Button, Group, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api } from '../api/client';
import type { Typed } from '../api/codecs';
import { pretty } from '../api/json';
import { refresh } from '../api/queries';
import type { ApprovalView } from '../api/schema';
import { faultAt, Fields } from '../ui/fields';
import { FormButton } from '../ui/form';
import { Notice } from '../ui/states';
import { toast } from '../ui/toasts';
import { editorOf, type Edits } from './edits';

const REJECTIONS = {
  step: 'Reject, and cancel the run',
  human: 'Reject, and fail the step',
  tool_call: 'Reject, and tell the agent that its call was refused',
};

/** An edit is any JSON, which is `unknown` here and a union in the generated types. */
function bodyOf(comment: string, edits?: Edits): object {
  return { ...edits, comment: comment || undefined };
}

/** The form with which a person edits a pending approval, and approves or rejects it. */
export function Decision({ of: approval }: { of: ApprovalView }): ReactNode {
  const { id: approval_id, kind } = approval;
  const [edits, setEdits] = useState<Typed>({});
  const [asJson, setAsJson] = useState(false);
  const editor = editorOf(approval, asJson);
  const typed = { ...editor.initial, ...edits };
  const comment = String(typed.comment ?? '');
  const approve = useMutation({
    mutationFn: () =>
      api('POST /api/approvals/{approval_id}/approve', {
        approval_id,
        body: bodyOf(comment, editor.read(typed)),
      }),
    onSuccess: () => {
      toast('Approved.');
      return refresh();
    },
  });
  const switchToJson = (): void => {
    try {
      setEdits({ comment, arguments: pretty(editor.read(typed).arguments ?? approval.arguments) });
      setAsJson(true);
    } catch (error) {
      toast((error as Error).message, 'bad');
    }
  };
  const fields = [...editor.fields, { name: 'comment', label: 'Comment' }];
  const { error } = approve;
  return (
    <Stack gap="sm" maw={720}>
      <Fields fields={fields} values={{ ...typed, comment }} onChange={setEdits} error={error} />
      {error && !fields.some(({ name }) => faultAt(error, name)) && (
        <Notice tone="bad">{error.message}</Notice>
      )}
      <Group gap="xs">
        <Button
          size="xs"
          loading={approve.isPending}
          // The second click of a double click may land on the next approval in the list.
          onClick={({ detail }) => detail < 2 && approve.mutate()}
        >
          Approve
        </Button>
        <FormButton
          label="Reject"
          title={
            kind === 'step' && approval.child_execution_id
              ? 'Reject, and cancel this child run'
              : REJECTIONS[kind]
          }
          submitLabel="Reject"
          done="Rejected."
          initial={{ comment }}
          fields={[{ name: 'comment', label: 'Why', kind: 'long' }]}
          submit={(why) =>
            api('POST /api/approvals/{approval_id}/reject', {
              approval_id,
              body: bodyOf(why.comment),
            })
          }
        />
        {kind === 'tool_call' && !('arguments' in editor.initial) && (
          <Button size="xs" variant="default" ml="auto" onClick={switchToJson}>
            Edit as JSON
          </Button>
        )}
      </Group>
    </Stack>
  );
}
