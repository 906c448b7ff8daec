import { Injectable } from '@nestjs/common';
import type { JsonObject } from '#ai/models';
import type { Statement } from '#platform/database';
import { ApiError, validateKnownFields } from '#platform/http';
import { parseJson, stringifyJson } from '#platform/json';
import { retryDelayIfBusy } from '../admission/failures.js';
import { type AdmittedCall, TierAdmissionService } from '../admission/tier-admission.service.js';
import { ChatCompletionsService } from '../chat/chat-completions.service.js';
import { parseCompletionRequest } from '../chat/completion-request.js';
import { GatewayContextService } from '../gateway-context.service.js';
import {
  EmbeddingRequestDto,
  GatewayEmbeddingsService,
} from '../models/gateway-embeddings.service.js';
import { ResponsesService } from '../responses/responses.service.js';
import { newId } from '../wire/fields.js';
import type { BatchRequest } from './batch-line-validator.js';
import type { BatchRow } from './batch.js';

const MAX_ATTEMPTS = 3;
const RETRY_MILLISECONDS = 1000;
const PASSING = ['backend_unavailable', 'timeout', 'service_unavailable'];

/** A line of an output or error file. */
export function outputLine(
  customId: string,
  response: object | null,
  error: object | null,
): string {
  return stringifyJson({
    id: newId('batch_req_'),
    custom_id: JSON.parse(customId) as string,
    response,
    error,
  });
}

interface LineContext {
  readonly signal: AbortSignal;
  readonly charges: Statement[];
  /** Waits, and returns whether the batch is to go on. */
  pause(milliseconds: number): Promise<boolean>;
}

/** Makes the call that a line of a batch asks for. */
@Injectable()
export class BatchLineExecutor {
  constructor(
    private readonly contexts: GatewayContextService,
    private readonly admission: TierAdmissionService,
    private readonly completions: ChatCompletionsService,
    private readonly embeddings: GatewayEmbeddingsService,
    private readonly responses: ResponsesService,
  ) {}

  /**
   * Waits while the tier is busy, and tries an outage three times. Returns undefined if the batch
   * stopped first.
   */
  async execute(
    batch: BatchRow,
    { custom_id, content }: BatchRequest,
    turn: LineContext,
  ): Promise<{ succeeded: boolean; output: string } | undefined> {
    const { signal, charges } = turn;
    const request_id = newId('req_');
    for (let attempt = 1; ;) {
      try {
        const gateway = await this.contexts.createForJob(batch.endpoint_id, batch.scopes);
        const body = await this.admission.runWithinLimits(
          { gateway, signal, charges, isBatch: true },
          (call) => this.callEndpoint(batch, parseJson(content) as JsonObject, call),
        );
        return {
          succeeded: true,
          output: outputLine(custom_id, { status_code: 200, request_id, body }, null),
        };
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        const { code, message, status: status_code } = error;
        const retry =
          PASSING.includes(code) && attempt < MAX_ATTEMPTS
            ? RETRY_MILLISECONDS * attempt++
            : undefined;
        // Starting over would pay for an agent's finished rounds again, and run its tools again.
        const wait = charges.length > 0 ? undefined : (retryDelayIfBusy(error) ?? retry);
        if (wait === undefined) {
          const response = { status_code, request_id, body: error.toResponseBody(request_id) };
          return { succeeded: false, output: outputLine(custom_id, response, { code, message }) };
        }
        if (!(await turn.pause(wait * (1 + Math.random() / 2)))) return undefined;
      }
    }
  }

  private async callEndpoint(
    { url }: BatchRow,
    body: JsonObject,
    call: AdmittedCall,
  ): Promise<object> {
    if (url === '/v1/responses') return this.responses.createForBatch(body, call);
    if (url === '/v1/embeddings')
      return this.embeddings.create(validateKnownFields(EmbeddingRequestDto, body), call);
    return this.completions.complete(parseCompletionRequest(body), call);
  }
}
