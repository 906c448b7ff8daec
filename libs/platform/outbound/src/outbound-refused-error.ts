/** A request that was not sent, and that no retry will help. Tenants may read the message. */
export class OutboundRefusedError extends Error {
  readonly code = 'outbound_refused';
}
