import { ModelError } from '#ai/models';
import { ApiError } from '#platform/http';
import { valueAt } from '#platform/json';

const REQUESTS_FAULT = [
  'unsupported',
  'unpriced_model',
  'tool_limit',
  'token_limit',
  'output_too_large',
  'refused',
  'content_filtered',
  'context_overflow',
];

/** Translates a model's failure into the error codes that an OpenAI client acts on. */
export function rethrowAsGatewayError(error: unknown): never {
  if (!(error instanceof ModelError)) throw error;
  const { code, status = 0, message, retryAfterMs } = error;
  const after = (seconds: number): { retryAfterSeconds: number } => ({
    retryAfterSeconds: retryAfterMs ? retryAfterMs / 1000 : seconds,
  });
  if (code === 'no_provider' || status === 404)
    throw new ApiError('model_not_found', message, { param: 'model' });
  if (REQUESTS_FAULT.includes(code) || [400, 413, 422].includes(status))
    throw new ApiError('invalid_request', message, { details: [{ code }] });
  if (code === 'insufficient_quota') throw new ApiError('quota_exceeded', message);
  if (code === 'preempted') throw new ApiError('preempted', message, after(1));
  if (status === 429) throw new ApiError('capacity_exceeded', message, after(1));
  if (code === 'timeout' || status === 408) throw new ApiError('timeout', message);
  throw new ApiError('backend_unavailable', message, { ...after(10), details: [{ code }] });
}

/**
 * For background work: the milliseconds to wait, if the error only means that a limit is reached
 * for now.
 */
export function retryDelayIfBusy({ code, extras }: ApiError): number | undefined {
  const isBusy =
    ['rate_limit_exceeded', 'capacity_exceeded', 'preempted'].includes(code) ||
    valueAt(extras.details, ['0', 'code']) === 'circuit_open';
  return isBusy ? (extras.retryAfterSeconds ?? 1) * 1000 : undefined;
}
