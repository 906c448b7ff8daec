import { ModelError } from '#ai/models';
import { ApiError } from '#platform/http';
import { Timeout } from '#platform/timeout';

/** Whether it is a model's or a store's failure, whose message a tenant may read. */
export function isUpstreamError(error: unknown): error is ModelError | ApiError {
  return error instanceof ModelError || error instanceof ApiError;
}

/** Runs a model call with a time limit. It also aborts with `outer`. */
export async function withModelTimeout<T>(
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
