import { Injectable } from '@nestjs/common';
import type { WireObject } from '#ai/models';
import type { Statement } from '#platform/database';
import { ApiError, validatedPart } from '#platform/http';
import { parseJson, stringifyJson } from '#platform/json';
import { Admission, type AdmittedCall } from '../admission/admission.js';
import { mustWait } from '../admission/failures.js';
import { ChatCompletions } from '../chat/chat-completions.js';
import { chatRequestOf } from '../chat/chat-request.js';
import { Doors } from '../doors.js';
import { EmbeddingCalls, EmbeddingFields } from '../models/embedding-calls.js';
import { Responses } from '../responses/responses.js';
import { newId } from '../wire/fields.js';
import type { BatchRow } from './batch.js';
import type { Request } from './line-check.js';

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

interface Turn {
  readonly signal: AbortSignal;
  readonly charges: Statement[];
  /** Waits, and answers whether the batch is still to go on. */
  pause(milliseconds: number): Promise<boolean>;
}

/** Makes the call that a line of a batch asks for. */
@Injectable()
export class LineCalls {
  constructor(
    private readonly doors: Doors,
    private readonly admission: Admission,
    private readonly completions: ChatCompletions,
    private readonly embeddings: EmbeddingCalls,
    private readonly responses: Responses,
  ) {}

  /** A line waits out a busy tier, and tries an outage three times. Undefined if the batch stopped first. */
  async make(
    batch: BatchRow,
    { custom_id, content }: Request,
    turn: Turn,
  ): Promise<{ succeeded: boolean; output: string } | undefined> {
    const { signal, charges } = turn;
    const request_id = newId('req_');
    for (let attempt = 1; ;) {
      try {
        const door = await this.doors.reopen(batch.endpoint_id, batch.scopes);
        const body = await this.admission.run({ door, signal, charges, isBatch: true }, (call) =>
          this.call(batch, parseJson(content) as WireObject, call),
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
        const wait = charges.length > 0 ? undefined : (mustWait(error) ?? retry);
        if (wait === undefined) {
          const response = { status_code, request_id, body: error.bodyFor(request_id) };
          return { succeeded: false, output: outputLine(custom_id, response, { code, message }) };
        }
        if (!(await turn.pause(wait * (1 + Math.random() / 2)))) return undefined;
      }
    }
  }

  private async call({ url }: BatchRow, body: WireObject, call: AdmittedCall): Promise<object> {
    if (url === '/v1/responses') return this.responses.ofBatch(body, call);
    if (url === '/v1/embeddings')
      return this.embeddings.create(validatedPart(EmbeddingFields, body), call);
    return this.completions.whole(chatRequestOf(body), call);
  }
}
