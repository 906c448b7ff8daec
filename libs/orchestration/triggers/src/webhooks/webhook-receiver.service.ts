import { Injectable } from '@nestjs/common';
import {
  type AcceptedRun,
  ExecutionIntakeService,
  ExecutionWatcher,
  hasEnded,
} from '#orchestration/executions';
import { RecipeVersionsService } from '#orchestration/recipes';
import { runAsSystem } from '#platform/context';
import { ApiError, type HttpRequest } from '#platform/http';
import { stringifyJson } from '#platform/json';
import { SecretBox } from '#platform/secrets';
import { readDelivery } from '../bodies/delivery.js';
import { parseRunInput } from '../bodies/input.js';
import { toIdempotencyKey } from '../log/idempotency-key.js';
import {
  duplicateOutcome,
  refusedOutcome,
  type TriggerEvent,
  TriggerLogService,
} from '../log/trigger-log.service.js';
import { senderOf, SENDERS } from '../senders/senders.js';
import { verifySignature } from '../senders/signature.js';
import { textOf, type WebhookRequest } from '../senders/webhook-sender.js';
import { receiptView } from './receipt.view.js';
import { type WebhookTarget, WebhookTargetRepository } from './webhook-target.across-workspaces.js';

export interface WebhookResponse {
  readonly status: 200 | 202;
  readonly body: object;
  /** The sender asked for this body, so it is sent even with `galley_reply=empty`. */
  readonly isBodyRequired?: boolean;
}

function subjectOf(target: WebhookTarget, deliveryId?: string, key?: string): TriggerEvent {
  const idempotencyKey = deliveryId
    ? toIdempotencyKey('delivery', deliveryId)
    : key && toIdempotencyKey('key', key);
  return { recipeId: target.recipe_id, source: 'webhook', idempotencyKey };
}

function keyReused(): ApiError {
  const message = 'This Idempotency-Key came with another body before. Use a new key.';
  return new ApiError('conflict', message, { param: 'Idempotency-Key' });
}

/** Turns a delivery into a run: one look-up and one write. Any other outcome goes to the log. */
@Injectable()
export class WebhookReceiver {
  constructor(
    private readonly addresses: WebhookTargetRepository,
    private readonly secrets: SecretBox,
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly watch: ExecutionWatcher,
    private readonly log: TriggerLogService,
  ) {}

  async receive(webhookId: string, request: HttpRequest, wait?: number): Promise<WebhookResponse> {
    const target = await this.addresses.find(webhookId);
    if (!target) {
      throw new ApiError('not_found', "There is no such webhook. Check the recipe's webhook_url.");
    }
    return runAsSystem(target.workspace_id, 'webhook', async () => {
      const taken = await this.acceptDelivery(target, request);
      if (!('execution' in taken)) return taken;
      if (!wait) return { status: 202, body: receiptView(taken) };
      const execution = await this.watch.waitForOutcome(taken, wait);
      const { execution_id, status } = execution;
      if (hasEnded(status)) return { status: 200, body: execution };
      return { status: 202, body: { execution_id, status } };
    });
  }

  /** For a delivery that the server turned away before it came here. */
  async recordRefusal(webhookId: string, error: ApiError): Promise<void> {
    const target = await this.addresses.find(webhookId);
    if (!target) return;
    await runAsSystem(target.workspace_id, 'webhook', () =>
      this.log.record(subjectOf(target), refusedOutcome(error)),
    );
  }

  private async acceptDelivery(
    target: WebhookTarget,
    request: HttpRequest,
  ): Promise<AcceptedRun | WebhookResponse> {
    const { headers } = request;
    const sender = senderOf(target.scheme, headers);
    const key = textOf(headers['idempotency-key']);
    let deliveryId = sender?.deliveryId(headers);
    try {
      const delivery = await readDelivery(request);
      this.authenticate(target, delivery);
      const input = await parseRunInput(delivery);
      deliveryId ??= sender?.deliveryId(headers, input);
      const subject = subjectOf(target, deliveryId, key);

      const handshake = sender?.handshake?.(headers, input);
      if (handshake) {
        const { reason, answer = { status: 'ignored', reason } } = handshake;
        await this.log.record(subject, { status: 'ignored', code: 'handshake', reason });
        return { status: 200, body: answer, isBodyRequired: handshake.answer !== undefined };
      }

      if (!target.enabled) {
        const message = "The recipe's trigger is paused. Set schedule_config.enabled to true.";
        throw new ApiError('invalid_state', message);
      }
      const recipe = await this.versions.get(target.recipe_id, target.version);
      const { idempotencyKey, source: triggeredBy } = subject;
      const accepted = await this.intake.accept({ recipe, input, triggeredBy, idempotencyKey });
      if (!accepted.isDuplicate) return accepted;
      // A sender's retry may have another body, as Stripe's do. A repeated `Idempotency-Key` may
      // not.
      const { execution_id, input_data } = accepted.execution.row;
      const isSame = stringifyJson(input_data) === stringifyJson(input);
      if (!isSame && !deliveryId) throw keyReused();
      await this.log.record(subject, duplicateOutcome(execution_id));
      // Knowing a delivery's id is not enough to read its run: the body must match too.
      return isSame ? accepted : { status: 202, body: receiptView(accepted) };
    } catch (error) {
      if (error instanceof ApiError) {
        await this.log.record(subjectOf(target, deliveryId, key), refusedOutcome(error));
      }
      throw error;
    }
  }

  private authenticate(target: WebhookTarget, delivery: WebhookRequest): void {
    const { scheme, secret, old_secret, workspace_id } = target;
    if (!scheme) return;
    if (!secret) {
      const message = 'The signature cannot be checked: the recipe has no secret yet. Set one.';
      throw new ApiError('authentication_error', message);
    }
    const secrets = (old_secret ? [secret, old_secret] : [secret]).map((sealed) =>
      this.secrets.decrypt(sealed, workspace_id),
    );
    verifySignature(SENDERS[scheme], secrets, delivery, Date.now());
  }
}
