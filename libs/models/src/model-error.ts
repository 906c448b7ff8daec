interface Circumstances {
  /** Whether the same call may succeed later. Retrying is the caller's job, and only the caller's. */
  readonly transient: boolean;
  readonly retryAfterMs?: number;
}

/** A call that gave no answer. Tenants read the message, so it holds no key and no address. */
export class ModelError extends Error {
  readonly transient: boolean;
  readonly retryAfterMs?: number;

  constructor(
    readonly code: string,
    message: string,
    { transient, retryAfterMs }: Circumstances,
  ) {
    super(message);
    this.transient = transient;
    this.retryAfterMs = retryAfterMs;
  }
}
