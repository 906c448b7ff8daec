import { Injectable } from '@nestjs/common';
import { Database, type Statement } from '#platform/database';
import { ApiError, type EventStream, EventStreamResponse } from '#platform/http';
import { Logger } from '#platform/observability';
import type { GatewayRequestContext } from '../gateway-context.js';
import { type AdmittedCall, TierAdmissionService } from './tier-admission.service.js';

export type Send = EventStream['send'];

/** Runs the calls whose client is waiting for the answer. */
@Injectable()
export class LiveCallService {
  constructor(
    private readonly admission: TierAdmissionService,
    private readonly database: Database,

    private readonly logger: Logger,
  ) {}

  /**
   * The usage write is not awaited. The request's audit entry joins the same commit, and the
   * response waits for that.
   */
  async run<T>(
    gateway: GatewayRequestContext,
    work: (call: AdmittedCall) => Promise<T>,
  ): Promise<T> {
    const charges: Statement[] = [];
    try {
      return await this.admission.runWithinLimits(
        { gateway, signal: gateway.signal, charges },
        work,
      );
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
    gateway: GatewayRequestContext,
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
      const working: Promise<void> = this.run(gateway, (call) =>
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
