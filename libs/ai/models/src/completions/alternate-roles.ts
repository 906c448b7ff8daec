import { type JsonObject, toRecords } from './chunks.js';

function toParts(content: unknown): JsonObject[] {
  return typeof content === 'string' ? [{ type: 'text', text: content }] : toRecords(content);
}

function joinContents(first: unknown, second: unknown): unknown {
  if (!first || !second) return first || second;
  if (typeof first === 'string' && typeof second === 'string') return `${first}\n\n${second}`;
  return [...toParts(first), ...toParts(second)];
}

function isInstruction({ role }: JsonObject): boolean {
  return role === 'system' || role === 'developer';
}

/** Mistral takes no question straight after a tool's result. Returns nothing if there is none. */
export function withAnswersToResults(messages: readonly JsonObject[]): JsonObject[] | undefined {
  const bridged = messages.flatMap((message, at) =>
    message.role === 'user' && messages[at - 1]?.role === 'tool'
      ? [{ role: 'assistant', content: 'OK.' }, message]
      : [message],
  );
  return bridged.length > messages.length ? bridged : undefined;
}

/**
 * For chat templates that take one leading system message, and then turns that alternate. With
 * `instructionRole` of `user`, the instructions open the first question instead.
 */
export function alternateRoles(
  messages: readonly JsonObject[],
  instructionRole: 'system' | 'user',
): JsonObject[] {
  const ordered: JsonObject[] = [
    ...messages.filter(isInstruction).map(({ content }) => ({ role: instructionRole, content })),
    ...messages.filter((message) => !isInstruction(message)),
  ];
  const merged: JsonObject[] = [];
  for (const message of ordered) {
    const last = merged.at(-1);
    if (!last || last.role !== message.role || last.role === 'tool' || last.tool_calls) {
      merged.push({ ...message });
    } else Object.assign(last, message, { content: joinContents(last.content, message.content) });
  }
  return merged;
}
