import { EventSourceParserStream } from 'eventsource-parser/stream';
import { Refusal } from './refusal';

/** Hands over the data of each server-sent event. Answers false if the stream broke off early. */
export async function readEvents(
  response: Response,
  onEvent: (data: unknown) => void,
): Promise<boolean> {
  const reader = response.body
    ?.pipeThrough(new TextDecoderStream())
    .pipeThrough(new EventSourceParserStream())
    .getReader();
  let isWhole = false;
  for (let next = await reader?.read(); next?.value; next = await reader?.read()) {
    if (next.value.data === '[DONE]') {
      isWhole = true;
      continue;
    }
    const data = JSON.parse(next.value.data) as { type?: string };
    if (data.type === 'error' || next.value.event === 'error') throw Refusal.from(502, data);
    onEvent(data);
  }
  return isWhole;
}
