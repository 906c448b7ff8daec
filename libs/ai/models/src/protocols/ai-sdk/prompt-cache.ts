import { toRecords } from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';

/** Writing to a prompt cache costs extra, so it is asked for only where another round is likely. */
export function isWorthCaching({ tools, messages }: RequestBody): boolean {
  return (
    toRecords(tools).length > 0 || toRecords(messages).some(({ role }) => role === 'assistant')
  );
}
