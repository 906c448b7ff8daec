import { EVENT_NAME } from '#orchestration/recipes';
import { ExactNumber } from '#platform/json';
import { sha256Hex } from '#platform/secrets';
import { valueAsText } from '#platform/templates';

export const TOPIC_TEXT = `a text of 1 to ${EVENT_NAME.max} characters, or a number`;

/** Which events a step waits for. Without a key, it takes any event of that name. */
export interface EventTopic {
  readonly name: string;
  readonly key?: string;
}

/** A name or a key as it is compared, so that 42 and "42" are the same. Undefined if it cannot be one. */
export function toTopicText(value: unknown): string | undefined {
  if (typeof value !== 'string' && typeof value !== 'number' && !(value instanceof ExactNumber))
    return undefined;
  const text = valueAsText(value).trim();
  return text !== '' && text.length <= EVENT_NAME.max && !text.includes('\0') && text.isWellFormed()
    ? text
    : undefined;
}

export function eventWaitKey({ name, key }: EventTopic): string {
  return `event ${sha256Hex(JSON.stringify([name, key])).slice(0, 32)}`;
}
