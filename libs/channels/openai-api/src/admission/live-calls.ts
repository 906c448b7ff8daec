import { Injectable } from '@nestjs/common';
import { Database, type Statement } from '#platform/database';
import { ApiError, type EventStream, EventStreamResponse } from '#platform/http';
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

    private readonly logger: Logger,
  ) {}

  /**
   * The usage is sent to Postgres here, but not waited for: the request's audit entry follows it
   * into the same commit, and the answer waits for that.
   */
  async run<T>(door: OpenDoor, work: (call: AdmittedCall) => Promise<T>): Promise<T> {
    const charges: Statement[] = [];
    try {
      return await this.admission.run({ door, signal: door.signal, charges }, work);
    } finally {
      const [first, ...rest] = charges;
      if (first)
        this.database
          .write(first, ...rest)
          .catch((err: unknown) => this.logger.error({ err }, 'cannot record usage'));
    }
  }

  /** The stream opens with its first event, so a failure before that is an ordinary error. */
  stream(
    door: OpenDoor,
    work: (call: AdmittedCall, send: Send) => Promise<void>,
  ): Promise<EventStreamResponse> {
    return new Promise((respond, fail) => {
      let opening: Promise<EventStream> | undefined;
      const open = (signal: AbortSignal): Promise<EventStream> =>
        new Promise((opened, refused) => {
          const produce = async (events: EventStream): Promise<void> => {
            // A time-out must also end the wait for a client that has stopped reading.
            signal.addEventListener('abort', () => events.dropIfStalled());
            opened(events);
            await working;
            events.finish();
          };
          respond(new EventStreamResponse(produce, refused));
        });
      const working: Promise<void> = this.run(door, (call) =>
        work(call, async (event) => {
          call.keepAlive();
          await (await (opening ??= open(call.signal))).send(event);
        }),
      );
      // Once the stream has opened, `fail` does nothing and an error travels in the stream.
      working.then(
        () => fail(new ApiError('backend_unavailable', "The provider's stream held no answer.")),
        fail,
      );
    });
  }
}
