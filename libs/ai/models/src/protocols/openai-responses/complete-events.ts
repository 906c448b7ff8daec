import { isRecord, textAt } from '#platform/json';
import { parsed } from '../../completions/read-answer.js';
import { eventsIn } from '../openai/read-stream.js';

/** Adds the fields that the provider package requires, and llama.cpp leaves out of its events. */
export async function* completeEvents(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const indexes = new Map<string, number>();
  for await (const data of eventsIn(body)) {
    const event = parsed(data);
    if (!isRecord(event)) continue;
    const { item, response } = event;
    if (isRecord(response)) event.response = { created_at: 0, model: '', ...response };
    if (isRecord(item)) item.id ??= item.call_id;
    const id = textAt(item, 'id') || textAt(event, 'item_id');
    if (id && !indexes.has(id)) indexes.set(id, indexes.size);
    event.output_index ??= indexes.get(id);
    yield Buffer.from(`data: ${JSON.stringify(event)}\n\n`);
  }
}
