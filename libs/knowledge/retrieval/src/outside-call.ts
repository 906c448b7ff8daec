import { ModelError } from '#ai/models';
import { ApiError } from '#platform/http';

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
  const abort = new AbortController();
  const timer = setTimeout(() => {
    abort.abort(
      new ModelError('timeout', `The provider took over ${seconds} s.`, { transient: true }),
    );
  }, seconds * 1000);
  const pass = (): void => abort.abort(outer?.reason);
  outer?.addEventListener('abort', pass);
  try {
    return await call(abort.signal);
  } finally {
    clearTimeout(timer);
    outer?.removeEventListener('abort', pass);
  }
}
