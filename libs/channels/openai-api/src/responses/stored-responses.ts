import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { Housekeeping } from '#platform/queue';
import type { Door } from '../door.js';
import { type CursorQuery, type List, listFrom, listOf, Shelf } from '../wire/lists.js';
import type { ResponseRequest } from './response-request.js';
import { isOpen, type Item, type ResponseObject } from './response.js';

const MAX_CHAIN = 50;
const KIND = { table: 'responses', noun: 'response', code: 'response_not_found' } as const;

@Injectable()
export class StoredResponses {
  private readonly shelf: Shelf<{ response: ResponseObject }>;
  private readonly withInput: Shelf<{ response: ResponseObject; input: Item[] }>;

  constructor(
    private readonly database: Database,
    housekeeping: Housekeeping,
  ) {
    this.shelf = new Shelf(database, { ...KIND, columns: sql`response` });
    this.withInput = new Shelf(database, { ...KIND, columns: sql`response, input` });
    housekeeping.expire(KIND.table, sql`expires_at < now()`);
  }

  /** One that is queued is a job, and keeps its request. */
  async add(
    door: Door,
    response: ResponseObject,
    { input, ...request }: ResponseRequest,
  ): Promise<void> {
    if (!response.store) return;
    const isJob = response.status === 'queued';
    await this.database.write(sql`
      INSERT INTO responses (id, endpoint_id, input, response, request, due_at, expires_at)
      VALUES (${response.id}, ${door.endpoint?.id}, ${json(input)}, ${json(response)},
        ${json(isJob ? request : undefined)}, CASE WHEN ${isJob} THEN now() END, now() + interval '90 days')`);
  }

  async get(door: Door, id: string): Promise<ResponseObject> {
    return (await this.shelf.get(door, id)).response;
  }

  async list(door: Door, query: CursorQuery): Promise<List> {
    return listOf(
      (await this.shelf.page(door, query, 'desc')).map(({ response }) => response),
      query.limit,
    );
  }

  async inputOf(door: Door, id: string, query: CursorQuery): Promise<List> {
    return listFrom((await this.withInput.get(door, id)).input, query, 'desc');
  }

  /** The input and output of each response that leads to this one, oldest first. */
  async itemsBefore(door: Door, { previous_response_id }: ResponseObject): Promise<Item[]> {
    const turns: (readonly Item[])[] = [];
    for (let id = previous_response_id; id !== null;) {
      if (turns.length === MAX_CHAIN) {
        throw new ApiError(
          'chain_depth_exceeded',
          `A response follows up to ${MAX_CHAIN} others. Send the conversation as input instead.`,
          { param: 'previous_response_id' },
        );
      }
      const { response, input } = await this.withInput.get(door, id);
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

  /** Changes the row and takes it from its worker, whom `revocation` tells. Answers whether it did. */
  async end(
    door: Door,
    id: string,
    changes: Statement,
    condition: Statement,
    revocation: Statement,
  ): Promise<boolean> {
    const rows = await this.database.write(
      sql`UPDATE responses SET ${changes}, request = NULL, due_at = NULL, lease_token = NULL
          WHERE id = ${id} AND ${this.shelf.seenFrom(door)} AND ${condition} RETURNING ${revocation}`,
    );
    return rows.length > 0;
  }
}
