import type { FastifyReply } from 'fastify';
import { ApiError } from './api-error.js';

/** Aborts when the client disconnects, so that no more model calls are made for it. */
export function disconnectSignal({ raw }: FastifyReply): AbortSignal {
  const gone = new AbortController();
  const hangUp = (): void => {
    if (!raw.writableFinished) gone.abort(new ApiError('cancelled', 'The caller hung up.'));
  };
  if (raw.destroyed) hangUp();
  else raw.once('close', hangUp);
  return gone.signal;
}
