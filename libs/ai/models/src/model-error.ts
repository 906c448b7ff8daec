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

/** For a `catch` in a route: turns a model's failure into a 502 with the cause. */
export function rethrowAsApiError(error: unknown): never {
  if (!(error instanceof ModelError)) throw error;
  const { code, message, transient, retryAfterMs } = error;
  throw new ApiError('model_error', message, {
    details: [{ code, transient }],
    retryAfterSeconds: retryAfterMs && retryAfterMs / 1000,
  });
}
