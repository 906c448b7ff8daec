const STATUS_OF_CODE = {
  invalid_request: 400,
  json_parse_error: 400,
  chain_depth_exceeded: 400,
  authentication_error: 401,
  permission_denied: 403,
  plan_limit_reached: 403,
  not_found: 404,
  model_not_found: 404,
  project_not_found: 404,
  endpoint_not_found: 404,
  completion_not_found: 404,
  response_not_found: 404,
  method_not_allowed: 405,
  timeout: 408,
  stream_idle_timeout: 408,
  conflict: 409,
  invalid_state: 409,
  precondition_failed: 412,
  payload_too_large: 413,
  unsupported_media_type: 415,
  rate_limit_exceeded: 429,
  capacity_exceeded: 429,
  quota_exceeded: 429,
  cancelled: 499,
  internal_error: 500,
  model_error: 502,
  service_unavailable: 503,
  backend_unavailable: 503,
  endpoint_inactive: 503,
  preempted: 503,
} as const;

const TYPE_OF_STATUS = {
  400: 'invalid_request_error',
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  405: 'invalid_request_error',
  408: 'timeout_error',
  409: 'conflict_error',
  412: 'invalid_request_error',
  413: 'invalid_request_error',
  415: 'invalid_request_error',
  429: 'rate_limit_error',
  499: 'cancelled',
  500: 'server_error',
  502: 'server_error',
  503: 'server_error',
} as const;

export type ErrorCode = keyof typeof STATUS_OF_CODE;

interface ErrorExtras {
  /** The field at fault, such as `steps[1].agent_id`. */
  readonly param?: string;
  readonly details?: readonly object[];
  readonly retryAfterSeconds?: number;
}

/** The one way to refuse a request. The message names the cause and says what to do next. */
export class ApiError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly extras: ErrorExtras = {},
  ) {
    super(message);
  }

  get status(): keyof typeof TYPE_OF_STATUS {
    return STATUS_OF_CODE[this.code];
  }

  toResponseBody(requestId: string): object {
    const { message, code } = this;
    const { param = null, details } = this.extras;
    const type = TYPE_OF_STATUS[this.status];
    return { error: { message, type, code, param, details, request_id: requestId } };
  }
}

/** `problem` continues a sentence that begins with the field: "must be unique". */
export function invalidRequest(param: string, problem: string): ApiError {
  return new ApiError('invalid_request', `${param} ${problem}.`, { param });
}

/** Another workspace's id gets the same answer, so that it gives nothing away. */
export function notFound(
  kind: string,
  id: string | number,
  code: ErrorCode = 'not_found',
): ApiError {
  return new ApiError(code, `There is no ${kind} ${String(id).slice(0, 100)}. Check the id.`);
}
