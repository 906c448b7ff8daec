import { Injectable } from '@nestjs/common';
import { recordsIn, type WireObject } from '#ai/models';
import { Database, json, sql } from '#platform/database';
import { Field, validated } from '#platform/http';
import { Housekeeping } from '#platform/queue';
import type { Door } from '../door.js';
import { checkedMetadata, type Metadata } from '../wire/fields.js';
import { CursorQuery, type List, listFrom, listOf, Shelf } from '../wire/lists.js';
import { textOf } from './agent-task.js';
import { modelBehind } from './answerers.js';
import type { ChatRequest } from './chat-request.js';

type Completion = WireObject & { readonly id: string };

interface Row {
  readonly completion: Completion;
  readonly metadata: Metadata;
}

export class CompletionsQuery extends CursorQuery {
  @Field.text({ min: 1, max: 220, optional: true })
  model?: string;
}

export class MetadataDto {
  @Field.record({ nullable: true })
  metadata!: WireObject | null;
}

const KIND = {
  table: 'stored_completions',
  noun: 'stored completion',
  code: 'completion_not_found',
} as const;

function viewOf({ completion, metadata }: Row): Completion {
  return { ...completion, metadata };
}

/** Completions that were made with `store: true`. They are kept for as long as their tier says. */
@Injectable()
export class StoredCompletions {
  private readonly shelf: Shelf<Row>;
  private readonly inputs: Shelf<{ messages: WireObject[] }>;

  constructor(
    private readonly database: Database,
    housekeeping: Housekeeping,
  ) {
    this.shelf = new Shelf(database, { ...KIND, columns: sql`completion, metadata` });
    this.inputs = new Shelf(database, { ...KIND, columns: sql`messages` });
    housekeeping.expire(KIND.table, sql`expires_at < now()`);
  }

  async add(
    door: Door,
    completion: Completion,
    { model, metadata, body }: ChatRequest,
  ): Promise<void> {
    await this.database.write(sql`
      INSERT INTO stored_completions (id, endpoint_id, model, metadata, messages, completion, expires_at)
      VALUES (${completion.id}, ${door.endpoint?.id}, ${modelBehind(door, model)}, ${json(metadata)},
        ${json(body.messages)}, ${json(completion)}, now() + make_interval(hours => ${door.tier.retention_hours}))`);
  }

  /** `metadata[key]=value` is a filter, whose name no DTO can declare. */
  async list(door: Door, given: WireObject): Promise<List> {
    const entries = Object.entries(given).filter(([name]) => name !== 'workspace_id');
    const keyOf = (name: string): string | undefined => /^metadata\[(.*)]$/s.exec(name)?.[1];
    const query = validated(
      CompletionsQuery,
      Object.fromEntries(entries.filter(([name]) => keyOf(name) === undefined)),
    );
    const wanted = entries.flatMap(([name, value]) =>
      keyOf(name) === undefined ? [] : [[keyOf(name), value]],
    );
    const ofModel = query.model === undefined ? sql`true` : sql`model = ${query.model}`;
    const filter = sql`${ofModel} AND metadata @> ${json(checkedMetadata(Object.fromEntries(wanted) as WireObject))}`;
    return listOf((await this.shelf.page(door, query, 'asc', filter)).map(viewOf), query.limit);
  }

  async get(door: Door, id: string): Promise<Completion> {
    return viewOf(await this.shelf.get(door, id));
  }

  async messagesOf(door: Door, id: string, query: CursorQuery): Promise<List> {
    const { messages } = await this.inputs.get(door, id);
    const all = messages.map((message, index) => {
      const content_parts = Array.isArray(message.content) ? recordsIn(message.content) : null;
      return {
        refusal: null,
        ...message,
        id: `${id}-${index}`,
        content: content_parts ? textOf(content_parts) : (message.content ?? null),
        content_parts,
      };
    });
    return listFrom(all, query, 'asc');
  }

  async update(door: Door, id: string, { metadata }: MetadataDto): Promise<Completion> {
    const [row] = await this.database.query(sql<Row>`
      UPDATE stored_completions SET metadata = ${json(checkedMetadata(metadata ?? {}))}
      WHERE id = ${id} AND ${this.shelf.seenFrom(door)} RETURNING completion, metadata`);
    if (!row) throw this.shelf.missing(id);
    return viewOf(row);
  }

  /** The row stays, emptied, until the next sweep: a client that deletes as it pages has it as its cursor. */
  async delete(door: Door, id: string): Promise<object> {
    const rows = await this.database.query(sql`
      UPDATE stored_completions SET expires_at = now(), messages = '[]', completion = '{}', metadata = '{}'
      WHERE id = ${id} AND ${this.shelf.seenFrom(door)} RETURNING 1`);
    if (rows.length === 0) throw this.shelf.missing(id);
    return { id, object: 'chat.completion.deleted', deleted: true };
  }
}
