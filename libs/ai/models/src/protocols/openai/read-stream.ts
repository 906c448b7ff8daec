import { createParser } from 'eventsource-parser';
import { isRecord, textAt } from '#platform/json';
import type { ChunkListener } from '../../completions/chunks.js';
import { MAX_ANSWER_BYTES, parsed, tooLarge } from '../../completions/read-answer.js';
import { brokeOff } from '../provider-error.js';

/** The data of each server-sent event. It reads on only as fast as its reader does. */
export async function* eventsIn(body: AsyncIterable<Buffer>): AsyncGenerator<string> {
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

export async function readChunks(
  body: AsyncIterable<Buffer>,
  onChunk: ChunkListener,
): Promise<void> {
  let isWhole = false;
  for await (const data of eventsIn(body)) {
    const chunk = parsed(data);
    isWhole ||= data.trim() === '[DONE]' || textAt(chunk, 'choices', '0', 'finish_reason') !== '';
    // Gemini wraps an error in a list.
    for (const one of [chunk].flat()) if (isRecord(one)) await onChunk(one);
  }
  if (!isWhole) throw brokeOff();
}
