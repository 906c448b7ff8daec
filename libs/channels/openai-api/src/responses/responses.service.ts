import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { ApprovalRepository } from '#agents/approvals';
import { BudgetService, type JsonObject } from '#ai/models';
import { json, sql } from '#platform/database';
import { ApiError, EventStreamResponse, Field, invalidRequest } from '#platform/http';
import { rethrowAsGatewayError } from '../admission/failures.js';
import { LiveCallService, type Send } from '../admission/live-call.service.js';
import type { AdmittedCall } from '../admission/tier-admission.service.js';
import type { GatewayContext, GatewayRequestContext } from '../gateway-context.js';
import { BackgroundResponseProcessor } from './background-response.processor.js';
import { replayEvents, responseEndEvent, responseStartEvents } from './item-events.js';
import { resolveItemReferences } from './item-references.js';
import { ResponseGenerator, toInterruptedResponse } from './response-generator.service.js';
import { type EventSink, ResponseOutputBuilder } from './response-output-builder.js';
import { readRequest } from './response-request.js';
import { isOpen, type ResponseObject } from './response.js';
import { ResponsesRepository } from './responses.repository.js';

const LOOK_MILLISECONDS = 250;

export class GetResponseQuery {
  @Field.boolean({
    optional: true,
    description: 'Sends its events, waiting for its end if need be.',
  })
  stream = false;

  @Field.integer({
    min: 0,
    max: 1e9,
    optional: true,
    description: 'The last `sequence_number` that you have.',
  })
  starting_after?: number;
}

type Work = Parameters<ResponseGenerator['generate']>[0];

function numbered(send: Send, after = -1): EventSink {
  let next = 0;
  return async (event) => {
    const sequence_number = next++;
    if (sequence_number > after)
      await send({ event: event.type, data: { ...event, sequence_number } });
  };
}

@Injectable()
export class ResponsesService {
  constructor(
    private readonly responder: ResponseGenerator,
    private readonly stored: ResponsesRepository,
    private readonly background: BackgroundResponseProcessor,
    private readonly approvals: ApprovalRepository,
    private readonly live: LiveCallService,
    private readonly budget: BudgetService,
  ) {}

  async create(
    gateway: GatewayRequestContext,
    given: JsonObject,
  ): Promise<ResponseObject | EventStreamResponse> {
    const { request, opening, stream } = readRequest(
      gateway,
      await this.resolveReferences(gateway, given),
      true,
    );
    const work = {
      request,
      opening,
      earlier: await this.stored.loadConversation(gateway, opening),
    };
    if (opening.background) {
      await this.budget.requireBudget();
      await this.stored.add(gateway, opening, request);
      this.background.queue.wake();
      return stream ? this.streamStoredEvents(gateway, opening) : opening;
    }
    return stream
      ? this.live.stream(gateway, (call, send) => this.stream(work, call, numbered(send)))
      : this.live.run(gateway, (call) => this.generateAndStore(work, call));
  }

  /** For a line of a batch, which is stored only if it asks. */
  async createForBatch(given: JsonObject, call: AdmittedCall): Promise<ResponseObject> {
    const { request, opening } = readRequest(
      call.gateway,
      await this.resolveReferences(call.gateway, given),
      false,
    );
    if (opening.background) throw invalidRequest('background', 'cannot be used in a batch');
    return this.generateAndStore(
      { request, opening, earlier: await this.stored.loadConversation(call.gateway, opening) },
      call,
    );
  }

  async get(
    gateway: GatewayContext,
    id: string,
    { stream, starting_after }: GetResponseQuery,
  ): Promise<ResponseObject | EventStreamResponse> {
    const response = await this.stored.get(gateway, id);
    return stream ? this.streamStoredEvents(gateway, response, starting_after) : response;
  }

  async cancel(gateway: GatewayContext, id: string): Promise<ResponseObject> {
    const cancelled = { ...(await this.stored.get(gateway, id)), status: 'cancelled' };
    const revocation = this.background.queue.buildRevokeLeaseSql(id);
    await this.stored.updateAndRevokeLease(
      gateway,
      id,
      sql`response = ${json(cancelled)}`,
      sql`request IS NOT NULL`,
      revocation,
      ...this.background.buildCleanUpSql(id),
    );
    const response = await this.stored.get(gateway, id);
    if (response.status === 'cancelled') return response;
    throw new ApiError(
      'invalid_state',
      `This response is ${response.status}. Only a background one that has not ended can be cancelled.`,
    );
  }

  /**
   * The row is emptied but kept until the next sweep, since a client may be using its id as a
   * cursor.
   */
  async delete(gateway: GatewayContext, id: string): Promise<object> {
    await this.stored.get(gateway, id);
    const emptied = sql`expires_at = now(), input = '[]', response = '{}'`;
    await this.stored.updateAndRevokeLease(
      gateway,
      id,
      emptied,
      sql`true`,
      this.background.queue.buildRevokeLeaseSql(id),
      ...this.background.buildCleanUpSql(id),
      this.approvals.buildDeleteSql({ response_id: id }),
    );
    return { id, object: 'response', deleted: true };
  }

  private resolveReferences(gateway: GatewayContext, given: JsonObject): Promise<JsonObject> {
    return resolveItemReferences(given, (id) => this.stored.get(gateway, id));
  }

  private async generateAndStore(work: Work, call: AdmittedCall): Promise<ResponseObject> {
    const response = await this.responder.generate(work, call, new ResponseOutputBuilder());
    await this.stored.add(call.gateway, response, work.request);
    return response;
  }

  /**
   * The first events wait for the provider's first chunk, so that an early error can still set the
   * status.
   */
  private async stream(work: Work, call: AdmittedCall, sink: EventSink): Promise<void> {
    const unsent = responseStartEvents(work.opening);
    let starting: Promise<void> | undefined;
    const start = async (): Promise<void> => {
      for (const event of unsent.splice(0)) await sink(event);
    };
    const emit: EventSink = (event) => (starting ??= start()).then(() => sink(event));
    const output = new ResponseOutputBuilder(emit);
    const response = await this.responder
      .generate(work, call, output, true)
      .catch(rethrowAsGatewayError)
      .catch(async (error: unknown) => {
        if (unsent.length > 0) throw error;
        const broken = toInterruptedResponse(work.opening, output.items, error);
        await this.stored.add(call.gateway, broken, work.request);
        if (broken.status === 'failed') await emit(responseEndEvent(broken));
        throw error;
      });
    await this.stored.add(call.gateway, response, work.request);
    await emit(responseEndEvent(response));
  }

  private streamStoredEvents(
    gateway: GatewayContext,
    first: ResponseObject,
    after?: number,
  ): EventStreamResponse {
    return new EventStreamResponse(async (events) => {
      const sink = numbered((event) => events.send(event), after);
      for (const event of responseStartEvents(first)) await sink(event);
      let response = first;
      while (isOpen(response)) {
        await sleep(LOOK_MILLISECONDS, undefined, { signal: events.signal });
        response = await this.stored.get(gateway, first.id);
      }
      for (const event of replayEvents(response)) await sink(event);
      events.finish();
    });
  }
}
