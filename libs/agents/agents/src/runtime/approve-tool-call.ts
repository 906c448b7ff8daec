import { Approval, requireMatchesSchema } from '#agents/approvals';
import type { Tool } from '#agents/tools';
import { ApiError } from '#platform/http';
import { isRecord } from '#platform/json';
import { shareMainThread } from '#platform/semaphore';
import type { ToolCallContext } from './task.js';

/** The answer cannot go on until a person decides. Its caller suspends it, and later runs it again. */
export class ApprovalPendingError extends Error {}

const CANNOT_WAIT =
  'This tool needs approval, and this request cannot wait for one. It works in a recipe, a chat or a background response.';

function refusalOf({ status, decided_by_name, comment }: Approval): ApiError {
  const reason =
    status === 'rejected'
      ? `${decided_by_name} rejected it${comment ? `: ${comment}` : '.'}`
      : 'nobody approved it in time.';
  return new ApiError('permission_denied', `The call was not made, because ${reason}`);
}

/** The arguments that a person has approved. Throws `ApprovalPendingError`, or a refusal for the model. */
export async function approvedArguments(
  tool: Tool,
  args: Record<string, unknown>,
  call: string,
  { journal, approvals, approvalTimeoutSeconds }: ToolCallContext,
): Promise<Record<string, unknown>> {
  // A retry of a run has this run's journal, but not its approvals.
  const kept = await journal?.find(`${call} approved`);
  if (kept) return kept as Record<string, unknown>;
  // Once a person has been asked, their decision holds, even if the rule is lifted meanwhile.
  const wasAsked = await journal?.find(`${call} asked`);
  if (!tool.requiresApproval && !wasAsked) return args;
  if (!approvals) throw new ApiError('permission_denied', CANNOT_WAIT);
  if (!wasAsked) {
    // Nobody is asked about a call that the tool would refuse.
    await shareMainThread(() => requireMatchesSchema({ ...tool.parameters }, args, 'arguments'));
    await journal?.save(`${call} asked`, {});
  }
  const approval = await approvals.ask(call, {
    kind: 'tool_call',
    tool: tool.fullName,
    arguments: args,
    schema: { ...tool.parameters },
    timeoutSeconds: approvalTimeoutSeconds,
  });
  if (approval.status === 'pending') throw new ApprovalPendingError();
  const approved = approval.arguments;
  if (approval.status !== 'approved' || !isRecord(approved)) throw refusalOf(approval);
  await journal?.save(`${call} approved`, approved);
  return approved;
}
