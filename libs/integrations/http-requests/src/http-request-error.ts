interface Circumstances {
  /** The same request may succeed later. */
  readonly transient?: boolean;
  readonly retryAfterMs?: number;
  /** The server may have acted on the request. */
  readonly isOutcomeUnknown?: boolean;
}

/** A request could not be made, or failed. The message holds no secret. */
export class HttpRequestError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly circumstances: Circumstances = {},
  ) {
    super(message);
  }
}
