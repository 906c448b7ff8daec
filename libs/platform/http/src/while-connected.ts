import type { FastifyReply } from 'fastify';
import { ApiError } from './api-error.js';

/** Aborts when the caller hangs up, so that nothing more is paid for that nobody will read. */
export function whileConnected({ raw }: FastifyReply): AbortSignal {
  const gone = new AbortController();
  const hangUp = (): void => {
    if (!raw.writableFinished) gone.abort(new ApiError('cancelled', 'The caller hung up.'));
  };
  if (raw.destroyed) hangUp();
  else raw.once('close', hangUp);
  return gone.signal;
}
