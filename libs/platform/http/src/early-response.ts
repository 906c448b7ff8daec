import type { OutgoingHttpHeaders } from 'node:http';

/** Thrown by a guard that already has the response, so that the route does not run. */
export class EarlyResponse extends Error {
  constructor(
    readonly status: number,
    readonly headers: OutgoingHttpHeaders,
    readonly body: Buffer,
  ) {
    super('The request has its answer.');
  }
}
