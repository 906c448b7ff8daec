import { ApiError } from '#platform/http';

interface ModelErrorOptions {
  /** Whether the same call may succeed later. Retrying is the caller's job, and only the caller's. */
  readonly transient: boolean;
  readonly retryAfterMs?: number;
  /** The provider's HTTP status, when it refused. */
  readonly status?: number;
}

/** A failed model call. Tenants read the message, so it holds no key and no address. */
export class ModelError extends Error {
  readonly transient: boolean;
  readonly retryAfterMs?: number;
  readonly status?: number;

  constructor(
    readonly code: string,
    message: string,
    { transient, retryAfterMs, status }: ModelErrorOptions,
  ) {
    super(message);
    this.transient = transient;
    this.retryAfterMs = retryAfterMs;
    this.status = status;
  }
}

/**
 * The provider was already known to be down or limiting, so the failure says nothing about this
 * call. Work that can wait should wait for `retryAfterMs`, and not count an attempt.
 */
export class ProviderUnavailableError extends ModelError {
  constructor(
    { code, message, status }: Pick<ModelError, 'code' | 'message' | 'status'>,
    retryAfterMs: number,
  ) {
    super(code, message, { transient: true, retryAfterMs, status });
  }
}

/** For a `catch` in a route: turns a model's failure into a 502 with the cause. */
export function rethrowAsApiError(error: unknown): never {
  if (!(error instanceof ModelError)) throw error;
  const { code, message, transient, retryAfterMs } = error;
  throw new ApiError('model_error', message, {
    details: [{ code, transient }],
    retryAfterSeconds: retryAfterMs && retryAfterMs / 1000,
  });
}
