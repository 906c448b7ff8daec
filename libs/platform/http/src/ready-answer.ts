import type { OutgoingHttpHeaders } from 'node:http';

/** Thrown by a guard that has the answer already, so that the route does not run. */
export class ReadyAnswer extends Error {
  constructor(
    readonly status: number,
    readonly headers: OutgoingHttpHeaders,
    readonly body: Buffer,
  ) {
    super('The request has its answer.');
  }
}
