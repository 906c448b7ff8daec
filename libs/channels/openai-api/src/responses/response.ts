import type { JsonObject } from '#ai/models';
import { valueAt } from '#platform/json';

/** An item of a response's input or output, in OpenAI's shape. */
export type ResponseItem = JsonObject & { readonly id: string; readonly type: string };

export type ResponseStatus =
  'queued' | 'in_progress' | 'completed' | 'incomplete' | 'failed' | 'cancelled';

/** In OpenAI's shape, and stored as it is. */
export interface ResponseObject extends JsonObject {
  readonly id: string;
  readonly status: ResponseStatus;
  readonly output: readonly ResponseItem[];
  readonly previous_response_id: string | null;
  readonly created_at: number;
}

export function isOpen({ status }: Pick<ResponseObject, 'status'>): boolean {
  return status === 'queued' || status === 'in_progress';
}

/** From a chat completion's usage. */
export function responseUsageOf(usage: unknown): object {
  const count = (...path: string[]): number => Number(valueAt(usage, path)) || 0;
  return {
    input_tokens: count('prompt_tokens'),
    input_tokens_details: {
      cached_tokens: count('prompt_tokens_details', 'cached_tokens'),
      cache_write_tokens: count('prompt_tokens_details', 'cache_write_tokens'),
    },
    output_tokens: count('completion_tokens'),
    output_tokens_details: {
      reasoning_tokens: count('completion_tokens_details', 'reasoning_tokens'),
    },
    total_tokens: count('prompt_tokens') + count('completion_tokens'),
  };
}
