import { ToolCallError } from '#agents/tools';
import { ModelError } from '#ai/models';
import { HttpRequestError } from '#integrations/http-requests';
import { ApiError } from '#platform/http';
import { TemplateError } from '#platform/templates';
import type { CallJournal } from './call-journal.js';

function outcomeUnknown(cause: string): ModelError {
  const message = `${cause} The call may have taken effect, and at_most_once forbids sending it again. Check at the other end.`;
  return new ModelError('outcome_unknown', message, { transient: false });
}

/** Whether a call that threw this may have taken effect. */
function mayHaveTakenEffect(error: unknown): boolean {
  const cause = error instanceof ToolCallError ? error.cause : error;
  if (cause instanceof HttpRequestError) return cause.circumstances.isOutcomeUnknown ?? false;
  if (cause instanceof TemplateError) return false;
  return !(cause instanceof ApiError) || cause.status >= 500 || cause.status === 408;
}

/**
 * Notes in the journal that a call is being sent. It is sent again only if the journal also says
 * that it failed without effect. The caller stores a success.
 */
export async function sendAtMostOnce<T>(
  journal: CallJournal | undefined,
  call: string,
  send: () => Promise<T>,
): Promise<T> {
  let round = 0;
  for (; await journal?.find(`${call} sent ${round}`); round++) {
    if (!(await journal?.find(`${call} failed ${round}`)))
      throw outcomeUnknown('No answer to the call was stored.');
  }
  await journal?.save(`${call} sent ${round}`, {});
  try {
    return await send();
  } catch (error) {
    if (!mayHaveTakenEffect(error)) await journal?.save(`${call} failed ${round}`, {});
    else if (error instanceof Error && 'code' in error) throw outcomeUnknown(error.message);
    throw error;
  }
}
