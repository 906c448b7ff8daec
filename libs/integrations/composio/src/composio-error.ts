import { ApiError } from '#platform/http';

/** A call to Composio that failed. A route may let it through: it is a 503 or a 400 with the cause. */
export class ComposioError extends ApiError {
  constructor(
    message: string,
    /** Whether the same call may succeed later. */
    readonly transient: boolean,
    /** The status of Composio's answer, if there was one. */
    readonly upstreamStatus?: number,
    retryAfterSeconds?: number,
  ) {
    super(transient ? 'service_unavailable' : 'invalid_request', message, { retryAfterSeconds });
  }
}

/** For a `catch` where "not found" counts as success. */
export function ignoreNotFound(error: unknown): undefined {
  if (error instanceof ComposioError && [404, 410].includes(error.upstreamStatus ?? 0))
    return undefined;
  throw error;
}
