import { Injectable } from '@nestjs/common';
import { ApiSchema } from '@nestjs/swagger';
import { type JsonObject, toRecords } from '#ai/models';
import { Database, json, sql } from '#platform/database';
import { Field, validateDto } from '#platform/http';
import { RetentionService } from '#platform/queue';
import type { GatewayContext } from '../gateway-context.js';
import {
  type CursorPage,
  cursorPageOfArray,
  CursorPageQuery,
  GatewayObjectRepository,
  toCursorPage,
} from '../wire/cursor-page.js';
import { checkedMetadata, type Metadata } from '../wire/fields.js';
import { textOf } from './agent-task.js';
import { resolveModel } from './completion-dispatcher.service.js';
import type { CompletionRequest } from './completion-request.js';

type Completion = JsonObject & { readonly id: string };

interface Row {
  readonly completion: Completion;
  readonly metadata: Metadata;
}

export class ListCompletionsQuery extends CursorPageQuery {
  @Field.text({ min: 1, max: 220, optional: true })
  model?: string;
}

@ApiSchema({ name: 'MetadataDto' })
export class UpdateCompletionMetadataDto {
  @Field.record({ nullable: true })
  metadata!: JsonObject | null;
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
export class StoredCompletionsService {
  private readonly objects: GatewayObjectRepository<Row>;
  private readonly inputs: GatewayObjectRepository<{ messages: JsonObject[] }>;

  constructor(
    private readonly database: Database,
    retention: RetentionService,
  ) {
    this.objects = new GatewayObjectRepository(database, {
      ...KIND,
      columns: sql`completion, metadata`,
    });
    this.inputs = new GatewayObjectRepository(database, { ...KIND, columns: sql`messages` });
    retention.addExpiryRule(KIND.table, sql`expires_at < now()`);
  }

  async add(
    gateway: GatewayContext,
    completion: Completion,
    { model, metadata, body }: CompletionRequest,
  ): Promise<void> {
    await this.database.write(sql`
      INSERT INTO stored_completions (id, endpoint_id, model, metadata, messages, completion, expires_at)
      VALUES (${completion.id}, ${gateway.endpoint?.id}, ${resolveModel(gateway, model)}, ${json(metadata)},
        ${json(body.messages)}, ${json(completion)}, now() + make_interval(hours => ${gateway.tier.retention_hours}))`);
  }

  /** `metadata[key]=value` is a filter, whose name no DTO can declare. */
  async list(gateway: GatewayContext, given: JsonObject): Promise<CursorPage> {
    const entries = Object.entries(given).filter(([name]) => name !== 'workspace_id');
    const keyOf = (name: string): string | undefined => /^metadata\[(.*)]$/s.exec(name)?.[1];
    const query = validateDto(
      ListCompletionsQuery,
      Object.fromEntries(entries.filter(([name]) => keyOf(name) === undefined)),
    );
    const wanted = entries.flatMap(([name, value]) =>
      keyOf(name) === undefined ? [] : [[keyOf(name), value]],
    );
    const ofModel = query.model === undefined ? sql`true` : sql`model = ${query.model}`;
    const filter = sql`${ofModel} AND metadata @> ${json(checkedMetadata(Object.fromEntries(wanted) as JsonObject))}`;
    return toCursorPage(
      (await this.objects.findPage(gateway, query, 'asc', filter)).map(viewOf),
      query.limit,
    );
  }

  async get(gateway: GatewayContext, id: string): Promise<Completion> {
    return viewOf(await this.objects.get(gateway, id));
  }

  async listMessages(
    gateway: GatewayContext,
    id: string,
    query: CursorPageQuery,
  ): Promise<CursorPage> {
    const { messages } = await this.inputs.get(gateway, id);
    const all = messages.map((message, index) => {
      const content_parts = Array.isArray(message.content) ? toRecords(message.content) : null;
      return {
        refusal: null,
        ...message,
        id: `${id}-${index}`,
        content: content_parts ? textOf(content_parts) : (message.content ?? null),
        content_parts,
      };
    });
    return cursorPageOfArray(all, query, 'asc');
  }

  async update(
    gateway: GatewayContext,
    id: string,
    { metadata }: UpdateCompletionMetadataDto,
  ): Promise<Completion> {
    const [row] = await this.database.query(sql<Row>`
      UPDATE stored_completions SET metadata = ${json(checkedMetadata(metadata ?? {}))}
      WHERE id = ${id} AND ${this.objects.buildVisibilityFilter(gateway)} RETURNING completion, metadata`);
    if (!row) throw this.objects.notFoundError(id);
    return viewOf(row);
  }

  /**
   * The row is emptied but kept until the next sweep, since a client may be using its id as a
   * cursor.
   */
  async delete(gateway: GatewayContext, id: string): Promise<object> {
    const rows = await this.database.query(sql`
      UPDATE stored_completions SET expires_at = now(), messages = '[]', completion = '{}', metadata = '{}'
      WHERE id = ${id} AND ${this.objects.buildVisibilityFilter(gateway)} RETURNING 1`);
    if (rows.length === 0) throw this.objects.notFoundError(id);
    return { id, object: 'chat.completion.deleted', deleted: true };
  }
}
