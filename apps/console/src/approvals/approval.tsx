import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { ApprovalView } from '../api/schema';
import { useMay } from '../shell/session';
import { isRequest, SentRequest } from '../tools/exchange';
import { moment } from '../ui/format';
import { Quiet } from '../ui/page';
import { Status } from '../ui/states';
import { Value } from '../ui/value';
import { Decision } from './decision';

function titleOf({ kind, tool, step_path }: ApprovalView): string {
  if (kind === 'tool_call') return `Call of ${tool ?? 'a tool'}`;
  return kind === 'human' ? `Question from ${step_path ?? ''}` : `Start of ${step_path ?? ''}`;
}

/** What a step will do once it is approved. */
function StepPreview({ of: { message, tool, arguments: input } }: { of: ApprovalView }): ReactNode {
  if (message !== null) return <Value label="Prompt" of={message} whole />;
  if (!tool && isRequest(input)) return <SentRequest of={input} whole />;
  return (
    input !== null && <Value label={tool ? `Arguments of ${tool}` : 'Input'} of={input} whole />
  );
}

function Outcome({ of }: { of: ApprovalView }): ReactNode {
  const { kind, original, comment, status } = of;
  const value = kind === 'human' ? of.value : of.arguments;
  return (
    <>
      {kind !== 'step' && value !== null && (
        <Value label={kind === 'human' ? 'Value' : 'Arguments'} of={value} />
      )}
      {original !== null && <Value label="Before the edit" of={original} />}
      {of.decided_at && (
        <div className="text">
          {status === 'approved' ? 'Approved' : 'Rejected'} by {of.decided_by_name ?? of.decided_by}
          , {moment(of.decided_at)}
          {comment && `: ${comment}`}
        </div>
      )}
      {status === 'pending' && <Quiet>An editor or an admin can decide this.</Quiet>}
    </>
  );
}

function Origin({ of }: { of: ApprovalView }): ReactNode {
  const run = of.child_execution_id ?? of.execution_id;
  if (run) return <Link href={`/runs/${run}`}>Open the run</Link>;
  if (of.chat_id) return <Link href={`/chats/${of.chat_id}`}>Open the chat</Link>;
  return <Quiet>Background response {of.response_id}</Quiet>;
}

/** What waits for a person, or did. `linked` adds a link to its run or chat. */
export function Approval({ of, linked }: { of: ApprovalView; linked?: boolean }): ReactNode {
  const { kind, status, expires_at } = of;
  const isPending = status === 'pending';
  const mayDecide = useMay('editor') && isPending;
  const facts = [
    kind === 'tool_call' && of.step_path && `In ${of.step_path}`,
    `Asked ${moment(of.created_at)}`,
    expires_at && isPending && `Expires ${moment(expires_at)}`,
    status === 'expired' && `Nobody decided by ${moment(expires_at)}`,
  ];
  return (
    <Stack
      component="article"
      gap="sm"
      className="panel approval"
      data-pending={isPending}
      aria-label={titleOf(of)}
    >
      <div>
        <Group gap="xs" justify="space-between">
          <strong>{titleOf(of)}</strong>
          <Status of={isPending ? 'waiting' : status} />
        </Group>
        <Group gap="xs" justify="space-between">
          <Quiet>{facts.filter(Boolean).join(' · ')}</Quiet>
          {linked && <Origin of={of} />}
        </Group>
      </div>
      {kind === 'step' ? (
        <StepPreview of={of} />
      ) : (
        of.message && <div className="text">{of.message}</div>
      )}
      {mayDecide ? <Decision of={of} /> : <Outcome of={of} />}
    </Stack>
  );
}
