import { ToolCallError } from '#agents/tools';
import { ModelError, ProviderUnavailableError } from '#ai/models';
import { HttpRequestError } from '#integrations/http-requests';
import { ApiError } from '#platform/http';
import { TemplateError } from '#platform/templates';
import type { StepFailure } from '../engine/plan/attempt-outcome.js';
import { StepError } from '../engine/plan/run-state.js';

/** Returns undefined for an error that Galley does not expect. */
export function failureOf(error: unknown): StepFailure | undefined {
  if (error instanceof ModelError) {
    const { code, message, transient, retryAfterMs } = error;
    return {
      code,
      message,
      transient,
      retryAfterMs,
      isProviderUnavailable: error instanceof ProviderUnavailableError,
    };
  }
  if (error instanceof ToolCallError) return failureOf(error.cause);
  if (error instanceof HttpRequestError) {
    const { transient, retryAfterMs } = error.circumstances;
    return { code: error.code, message: error.message, transient, retryAfterMs };
  }
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return {
      code: 'invalid_response',
      message: 'An answer of the model or of a tool nests too deeply to be read.',
    };
  }
  if (!(error instanceof StepError || error instanceof ApiError || error instanceof TemplateError))
    return undefined;
  const { code, message } = error;
  return {
    code,
    message,
    transient: error instanceof StepError ? error.transient : code === 'service_unavailable',
  };
}
