import { createParser } from 'eventsource-parser';
import { isRecord, textAt } from '#platform/json';
import { ModelError } from '../model-error.js';
import { MAX_ANSWER_BYTES, parsed, tooLarge } from './read-answer.js';

/** Receives each chunk of a stream. The provider's stream waits until it resolves. */
export type ChunkListener = (chunk: Record<string, unknown>) => Promise<void>;

/** The data of each server-sent event. It reads on only as fast as its reader does. */
async function* eventsIn(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const events: string[] = [];
  const parser = createParser({ onEvent: ({ data }) => events.push(data) });
  // It holds back the start of a character until the rest has come.
  const decoder = new TextDecoder();
  let pending = 0;
  for await (const bytes of body) {
    parser.feed(decoder.decode(bytes, { stream: true }));
    pending = events.length > 0 ? 0 : pending + bytes.length;
    if (pending > MAX_ANSWER_BYTES) throw tooLarge();
    yield* events.splice(0);
  }
  parser.feed('\n\n');
  yield* events;
}

function brokeOff(): ModelError {
  return new ModelError('provider_error', "The provider's answer broke off.", { transient: true });
}

export async function readChunks(
  body: AsyncIterable<Buffer>,
  onChunk: ChunkListener,
): Promise<void> {
  let isWhole = false;
  for await (const data of eventsIn(body)) {
    const chunk = parsed(data);
    isWhole ||= data.trim() === '[DONE]' || textAt(chunk, 'choices', '0', 'finish_reason') !== '';
    if (!isRecord(chunk)) continue;
    if (chunk.error) throw brokeOff();
    await onChunk(chunk);
  }
  if (!isWhole) throw brokeOff();
}
