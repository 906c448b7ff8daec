import { Injectable } from '@nestjs/common';
import { sendAtMostOnce } from '#agents/agents';
import {
  HttpRequestSender,
  previewRequest,
  type ReceivedResponse,
} from '#integrations/http-requests';
import type { StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { StepContext, type StepHandler } from '../step-handler.js';

const CALL = 'request';

/** Sends one HTTP request. */
@Injectable()
export class HttpStepHandler implements StepHandler<'http'> {
  readonly kind = 'http';

  constructor(private readonly sender: HttpRequestSender) {}

  prepare(context: StepContext<'http'>): () => Promise<StepOutcome> {
    const { step, values } = context;
    const { journal } = context.resources;
    context.recordInput(previewRequest(step.request, values));
    return async () => {
      const request = await this.sender.prepare(step.request, values);
      using timeout = context.startTimeout();
      const send = (): Promise<ReceivedResponse> =>
        request.send({
          signal: timeout.signal,
          idempotencyKey: journal.idempotencyKeyOf(CALL),
          acceptStatus: step.settings.accept_status,
        });
      return context.complete(
        await (step.settings.at_most_once ? sendAtMostOnce(journal, CALL, send) : send()),
      );
    };
  }
}
