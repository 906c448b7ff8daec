import { Injectable } from '@nestjs/common';
import { type JsonObject, providerDataOf, toRecords } from '#ai/models';
import { Database, json, sql } from '#platform/database';
import { textAt } from '#platform/json';
import { RetentionService } from '#platform/queue';
import { sha256Hex } from '#platform/secrets';
import type { GatewayContext } from '../gateway-context.js';
import { textOf } from './agent-task.js';

export const MAX_PROVIDER_DATA_CHARACTERS = 1_000_000;
const MAX_RESTORED_MESSAGES = 100;
/** A shorter id, such as `call_0`, is likely to occur in other conversations too. */
const MIN_UNIQUE_ID_LENGTH = 16;

interface ToolCallData {
  readonly message?: JsonObject;
  readonly calls: (JsonObject | null)[];
}

function dataOf(message: JsonObject): ToolCallData | undefined {
  const calls = toRecords(message.tool_calls).map((call) => providerDataOf(call) ?? null);
  const data = { message: providerDataOf(message), calls };
  return (data.message ?? calls.some(Boolean)) ? data : undefined;
}

/** A digest of the questions and instructions up to each message, and of all of them. */
function conversationDigests(messages: readonly JsonObject[]): string[] {
  let digest = '';
  const after = messages.map(({ role, content }) =>
    role === 'assistant' ? digest : (digest = sha256Hex(digest + textOf(content))),
  );
  return ['', ...after];
}

function keyOf({ endpoint }: GatewayContext, message: JsonObject, conversation = ''): string {
  const ids = toRecords(message.tool_calls).map((call) => textAt(call, 'id'));
  const isUnique = ids.some(({ length }) => length >= MIN_UNIQUE_ID_LENGTH);
  return sha256Hex(JSON.stringify([endpoint?.id, ids, isUnique ? '' : conversation]));
}

/**
 * Keeps what a provider wants back with its tool calls, such as signed reasoning, for a day. Most
 * clients of chat completions drop the fields that they do not know.
 */
@Injectable()
export class ToolCallDataRepository {
  constructor(
    private readonly database: Database,
    retention: RetentionService,
  ) {
    retention.addExpiryRule('tool_call_data', sql`expires_at < now()`);
  }

  /** `answer` is the assistant's message that follows `messages`. */
  async save(
    gateway: GatewayContext,
    messages: readonly JsonObject[],
    answer: JsonObject,
  ): Promise<void> {
    const data = toRecords(answer.tool_calls).length > 0 && dataOf(answer);
    if (!data || JSON.stringify(data).length > MAX_PROVIDER_DATA_CHARACTERS) return;
    const key = keyOf(gateway, answer, conversationDigests(messages).at(-1));
    await this.database.write(sql`
      INSERT INTO tool_call_data (key, data, expires_at)
      VALUES (${key}, ${json(data)}, now() + interval '1 day')
      ON CONFLICT (key, workspace_id) DO UPDATE
        SET data = excluded.data, expires_at = excluded.expires_at`);
  }

  /** The messages, with the data that the client has dropped from them. */
  async restore(
    gateway: GatewayContext,
    messages: readonly JsonObject[],
  ): Promise<readonly JsonObject[]> {
    const bare = [...messages.entries()]
      .filter(([, message]) => toRecords(message.tool_calls).length > 0 && !dataOf(message))
      .slice(-MAX_RESTORED_MESSAGES);
    if (bare.length === 0) return messages;
    const digests = conversationDigests(messages);
    const places = new Map(bare.map(([at, message]) => [keyOf(gateway, message, digests[at]), at]));
    const rows = await this.database.query(sql<{ key: string; data: ToolCallData }>`
      SELECT key, data FROM tool_call_data
      WHERE key = ANY(${[...places.keys()]}::text[]) AND expires_at > now()`);
    const found = new Map(rows.map(({ key, data }) => [places.get(key), data]));
    return messages.map((message, at) => {
      const data = found.get(at);
      if (!data) return message;
      const tool_calls = toRecords(message.tool_calls).map((call, index) => ({
        ...call,
        ...data.calls[index],
      }));
      return { ...message, ...data.message, tool_calls };
    });
  }
}
