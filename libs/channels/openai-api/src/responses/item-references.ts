import type { JsonObject } from '#ai/models';
import { ApiError, invalidRequest } from '#platform/http';
import { isRecord, textAt } from '#platform/json';
import type { ResponseItem, ResponseObject } from './response.js';

const MAX_REFERENCED_RESPONSES = 200;
const ITEM_ID = /^[a-z]+_([0-9a-f]{24})[0-9a-f]{4,}$/;

/** An output item's id holds its response's, so that a reference to it needs no index. */
export function outputItemId(prefix: string, responseId: string, index: number): string {
  return prefix + responseId.replace('resp_', '') + index.toString(16).padStart(4, '0');
}

/** The type may be left out of a reference. */
function isReference(item: unknown): boolean {
  return (
    isRecord(item) && (item.type === 'item_reference' || (!item.type && !item.role && !!item.id))
  );
}

/** Replaces each `item_reference` in a request's input with the stored item that it names. */
export async function resolveItemReferences(
  request: JsonObject,
  getResponse: (id: string) => Promise<ResponseObject>,
): Promise<JsonObject> {
  if (!Array.isArray(request.input) || !request.input.some(isReference)) return request;
  const outputs = new Map<string, readonly ResponseItem[]>();
  const findItem = async (id: string): Promise<ResponseItem | undefined> => {
    const key = ITEM_ID.exec(id)?.[1];
    if (!key) return undefined;
    if (!outputs.has(key)) {
      if (outputs.size === MAX_REFERENCED_RESPONSES) {
        throw invalidRequest('input', `may refer to up to ${MAX_REFERENCED_RESPONSES} responses`);
      }
      const response = await getResponse(`resp_${key}`).catch((error: unknown) => {
        if (error instanceof ApiError && error.code === 'response_not_found') return undefined;
        throw error;
      });
      outputs.set(key, response?.output ?? []);
    }
    return outputs.get(key)?.find((item) => item.id === id);
  };
  const input = new Set<unknown>();
  for (const [index, given] of (request.input as unknown[]).entries()) {
    const item = isReference(given) ? await findItem(textAt(given, 'id')) : given;
    if (item === undefined) {
      throw invalidRequest(`input[${index}].id`, 'is not an output item of a stored response');
    }
    // Otherwise a small request could repeat a large item without limit.
    if (input.has(item)) throw invalidRequest(`input[${index}]`, 'is in the input twice');
    input.add(item);
  }
  return { ...request, input: [...input] };
}
