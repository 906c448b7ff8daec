import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { RetentionService } from '#platform/queue';
import type { GatewayContext } from '../gateway-context.js';
import {
  type CursorPage,
  cursorPageOfArray,
  type CursorPageQuery,
  GatewayObjectRepository,
  toCursorPage,
} from '../wire/cursor-page.js';
import type { ResponseRequest } from './response-request.js';
import { isOpen, type ResponseItem, type ResponseObject } from './response.js';

const MAX_CHAIN = 50;
const KIND = { table: 'responses', noun: 'response', code: 'response_not_found' } as const;

@Injectable()
export class ResponsesRepository {
  private readonly objects: GatewayObjectRepository<{ response: ResponseObject }>;
  private readonly withInput: GatewayObjectRepository<{
    response: ResponseObject;
    input: ResponseItem[];
  }>;

  constructor(
    private readonly database: Database,
    retention: RetentionService,
  ) {
    this.objects = new GatewayObjectRepository(database, { ...KIND, columns: sql`response` });
    this.withInput = new GatewayObjectRepository(database, {
      ...KIND,
      columns: sql`response, input`,
    });
    retention.addExpiryRule(KIND.table, sql`expires_at < now()`);
  }

  /** Stores a response. A queued one is also a job, and keeps its request. */
  async add(
    gateway: GatewayContext,
    response: ResponseObject,
    { input, ...request }: ResponseRequest,
  ): Promise<void> {
    if (!response.store) return;
    const isJob = response.status === 'queued';
    await this.database.write(sql`
      INSERT INTO responses (id, endpoint_id, input, response, request, due_at, expires_at)
      VALUES (${response.id}, ${gateway.endpoint?.id}, ${json(input)}, ${json(response)},
        ${json(isJob ? request : undefined)}, CASE WHEN ${isJob} THEN now() END, now() + interval '90 days')`);
  }

  async get(gateway: GatewayContext, id: string): Promise<ResponseObject> {
    return (await this.objects.get(gateway, id)).response;
  }

  async list(gateway: GatewayContext, query: CursorPageQuery): Promise<CursorPage> {
    return toCursorPage(
      (await this.objects.findPage(gateway, query, 'desc')).map(({ response }) => response),
      query.limit,
    );
  }

  async listInputItems(
    gateway: GatewayContext,
    id: string,
    query: CursorPageQuery,
  ): Promise<CursorPage> {
    return cursorPageOfArray((await this.withInput.get(gateway, id)).input, query, 'desc');
  }

  /** The input and output of each response that leads to this one, oldest first. */
  async loadConversation(
    gateway: GatewayContext,
    { previous_response_id }: ResponseObject,
  ): Promise<ResponseItem[]> {
    const turns: (readonly ResponseItem[])[] = [];
    for (let id = previous_response_id; id !== null;) {
      if (turns.length === MAX_CHAIN) {
        throw new ApiError(
          'chain_depth_exceeded',
          `A response follows up to ${MAX_CHAIN} others. Send the conversation as input instead.`,
          { param: 'previous_response_id' },
        );
      }
      const { response, input } = await this.withInput.get(gateway, id);
      if (isOpen(response)) {
        throw new ApiError('invalid_state', `The response ${id} has not ended. Wait for it.`, {
          param: 'previous_response_id',
        });
      }
      turns.unshift([...input, ...response.output]);
      id = response.previous_response_id;
    }
    return turns.flat();
  }

  /**
   * Updates the row and takes it from its worker, which `revocation` notifies. Returns whether it
   * did.
   */
  async updateAndRevokeLease(
    gateway: GatewayContext,
    id: string,
    changes: Statement,
    condition: Statement,
    revocation: Statement,
    ...alongside: Statement[]
  ): Promise<boolean> {
    const rows = await this.database.write(
      sql`UPDATE responses SET ${changes}, request = NULL, due_at = NULL, lease_token = NULL
          WHERE id = ${id} AND ${this.objects.buildVisibilityFilter(gateway)} AND ${condition} RETURNING ${revocation}`,
      ...alongside,
    );
    return rows.length > 0;
  }
}
