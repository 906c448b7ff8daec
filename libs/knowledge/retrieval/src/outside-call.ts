import { ModelError } from '#ai/models';
import { ApiError } from '#platform/http';
import { Timeout } from '#platform/timeout';

/** A failure of a model or a store, in words that a tenant may read. Anything else is our fault. */
export function isOutsideFailure(error: unknown): error is ModelError | ApiError {
  return error instanceof ModelError || error instanceof ApiError;
}

/** Gives a call to a model that long, and no longer than `outer` lasts. */
export async function within<T>(
  seconds: number,
  call: (signal: AbortSignal) => Promise<T>,
  outer?: AbortSignal,
): Promise<T> {
  outer?.throwIfAborted();
  const reason = (): Error =>
    new ModelError('timeout', `The provider took over ${seconds} s.`, { transient: true });
  using timeout = new Timeout(seconds * 1000, { parent: outer, reason });
  return await call(timeout.signal);
}
