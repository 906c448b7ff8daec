import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Budget, type WireObject } from '#ai/models';
import { json, sql } from '#platform/database';
import { ApiError, EventStreamResponse, Field, invalidRequest } from '#platform/http';
import type { AdmittedCall } from '../admission/admission.js';
import { inGatewayTerms } from '../admission/failures.js';
import { LiveCalls, type Send } from '../admission/live-calls.js';
import type { Door, OpenDoor } from '../door.js';
import { BackgroundResponses } from './background-responses.js';
import { endOf, replayOf, startOf } from './item-events.js';
import { type EventSink, OutputBuilder } from './output-builder.js';
import { brokenOff, Responder } from './responder.js';
import { readRequest } from './response-request.js';
import { isOpen, type ResponseObject } from './response.js';
import { StoredResponses } from './stored-responses.js';

const LOOK_MILLISECONDS = 250;

export class ResponseQuery {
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

type Work = Parameters<Responder['respond']>[0];

function numbered(send: Send, after = -1): EventSink {
  let next = 0;
  return async (event) => {
    const sequence_number = next++;
    if (sequence_number > after)
      await send({ event: event.type, data: { ...event, sequence_number } });
  };
}

@Injectable()
export class Responses {
  constructor(
    private readonly responder: Responder,
    private readonly stored: StoredResponses,
    private readonly background: BackgroundResponses,
    private readonly live: LiveCalls,
    private readonly budget: Budget,
  ) {}

  async create(door: OpenDoor, given: WireObject): Promise<ResponseObject | EventStreamResponse> {
    const { request, opening, stream } = readRequest(door, given, true);
    const work = { request, opening, earlier: await this.stored.itemsBefore(door, opening) };
    if (opening.background) {
      await this.budget.requireRoom();
      await this.stored.add(door, opening, request);
      this.background.queue.wake();
      return stream ? this.follow(door, opening) : opening;
    }
    return stream
      ? this.live.stream(door, (call, send) => this.stream(work, call, numbered(send)))
      : this.live.run(door, (call) => this.whole(work, call));
  }

  /** For a line of a batch, which is stored only if it asks. */
  async ofBatch(given: WireObject, call: AdmittedCall): Promise<ResponseObject> {
    const { request, opening } = readRequest(call.door, given, false);
    if (opening.background) throw invalidRequest('background', 'cannot be used in a batch');
    return this.whole(
      { request, opening, earlier: await this.stored.itemsBefore(call.door, opening) },
      call,
    );
  }

  async get(
    door: Door,
    id: string,
    { stream, starting_after }: ResponseQuery,
  ): Promise<ResponseObject | EventStreamResponse> {
    const response = await this.stored.get(door, id);
    return stream ? this.follow(door, response, starting_after) : response;
  }

  async cancel(door: Door, id: string): Promise<ResponseObject> {
    const cancelled = { ...(await this.stored.get(door, id)), status: 'cancelled' };
    const revocation = this.background.queue.revocationOf(id);
    await this.stored.end(
      door,
      id,
      sql`response = ${json(cancelled)}`,
      sql`request IS NOT NULL`,
      revocation,
    );
    const response = await this.stored.get(door, id);
    if (response.status === 'cancelled') return response;
    throw new ApiError(
      'invalid_state',
      `This response is ${response.status}. Only a background one that has not ended can be cancelled.`,
    );
  }

  /** The row stays, emptied, until the next sweep: a client that deletes as it pages has it as its cursor. */
  async delete(door: Door, id: string): Promise<object> {
    await this.stored.get(door, id);
    const emptied = sql`expires_at = now(), input = '[]', response = '{}'`;
    await this.stored.end(door, id, emptied, sql`true`, this.background.queue.revocationOf(id));
    return { id, object: 'response', deleted: true };
  }

  private async whole(work: Work, call: AdmittedCall): Promise<ResponseObject> {
    const response = await this.responder.respond(work, call, new OutputBuilder());
    await this.stored.add(call.door, response, work.request);
    return response;
  }

  /** Its first events wait for the provider's first word, so that a refusal can still have its status. */
  private async stream(work: Work, call: AdmittedCall, sink: EventSink): Promise<void> {
    const unsent = startOf(work.opening);
    let starting: Promise<void> | undefined;
    const start = async (): Promise<void> => {
      for (const event of unsent.splice(0)) await sink(event);
    };
    const emit: EventSink = (event) => (starting ??= start()).then(() => sink(event));
    const output = new OutputBuilder(emit);
    const response = await this.responder
      .respond(work, call, output, true)
      .catch(inGatewayTerms)
      .catch(async (error: unknown) => {
        if (unsent.length > 0) throw error;
        const broken = brokenOff(work.opening, output.items, error);
        await this.stored.add(call.door, broken, work.request);
        if (broken.status === 'failed') await emit(endOf(broken));
        throw error;
      });
    await this.stored.add(call.door, response, work.request);
    await emit(endOf(response));
  }

  private follow(door: Door, first: ResponseObject, after?: number): EventStreamResponse {
    return new EventStreamResponse(async (events) => {
      const sink = numbered((event) => events.send(event), after);
      for (const event of startOf(first)) await sink(event);
      let response = first;
      while (isOpen(response)) {
        await sleep(LOOK_MILLISECONDS, undefined, { signal: events.signal });
        response = await this.stored.get(door, first.id);
      }
      for (const event of replayOf(response)) await sink(event);
      events.finish();
    });
  }
}
