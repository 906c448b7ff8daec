import { once } from 'node:events';
import { Injectable } from '@nestjs/common';
import { Database, type Statement } from '#platform/database';
import { ApiError, type EventStream, EventStreams, whileConnected } from '#platform/http';
import { Logger } from '#platform/observability';
import type { OpenDoor } from '../door.js';
import { Admission, type AdmittedCall } from './admission.js';

export type Send = EventStream['send'];

/** Calls whose caller is waiting for the answer. */
@Injectable()
export class LiveCalls {
  constructor(
    private readonly admission: Admission,
    private readonly database: Database,
    private readonly streams: EventStreams,
    private readonly logger: Logger,
  ) {}

  /**
   * The usage is sent to Postgres here, but not waited for: the request's audit entry follows it
   * into the same commit, and the answer waits for that.
   */
  async run<T>(door: OpenDoor, work: (call: AdmittedCall) => Promise<T>): Promise<T> {
    const charges: Statement[] = [];
    try {
      return await this.admission.run({ door, signal: whileConnected(door.reply), charges }, work);
    } finally {
      const [first, ...rest] = charges;
      if (first)
        this.database
          .write(first, ...rest)
          .catch((err: unknown) => this.logger.error({ err }, 'cannot record usage'));
    }
  }

  /** The stream opens with its first event, so a failure before that is an ordinary error. */
  async stream(
    door: OpenDoor,
    work: (call: AdmittedCall, send: Send) => Promise<void>,
  ): Promise<void> {
    const state: { opening?: Promise<EventStream>; closed?: Promise<void> } = {};
    const open = (): Promise<EventStream> =>
      new Promise((resolve, reject) => {
        state.closed = this.streams.open(door.reply, async (events) => {
          resolve(events);
          await working;
          events.finish();
        });
        state.closed.catch(reject);
      });
    const working: Promise<void> = this.run(door, async (call) => {
      // A time-out must also end the wait for a reader who has stopped reading.
      const aborted = once(call.signal, 'abort');
      aborted.then(
        () => door.reply.raw.writableNeedDrain && door.reply.raw.destroy(),
        () => undefined,
      );
      await work(call, async (event) => {
        call.keepAlive();
        await (await (state.opening ??= open())).send(event);
      });
    });
    await working.catch((error: unknown) => {
      if (!state.closed) throw error;
    });
    if (!state.closed)
      throw new ApiError('backend_unavailable', "The provider's stream held no answer.");
    await state.closed;
  }
}
