import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  type AcceptedRun,
  buildInsertRunFilesSql,
  ExecutionIntakeService,
  ExecutionWatcher,
  hasEnded,
} from '#orchestration/executions';
import { RecipeVersionsService } from '#orchestration/recipes';
import { runAsSystem } from '#platform/context';
import { ApiError, type HttpRequest } from '#platform/http';
import { stringifyJson } from '#platform/json';
import { SecretBox } from '#platform/secrets';
import { Pacer } from '#platform/semaphore';
import { compressionIn } from '../bodies/compression.js';
import { withDeclaredTypes } from '../bodies/declared-types.js';
import { decompressDelivery, readDelivery } from '../bodies/delivery.js';
import { parseBody, type ParsedBody } from '../bodies/input.js';
import { toIdempotencyKey } from '../log/idempotency-key.js';
import {
  duplicateOutcome,
  refusedOutcome,
  type TriggerEvent,
  TriggerLogService,
} from '../log/trigger-log.service.js';
import { senderOf, SENDERS } from '../senders/senders.js';
import { verifySignature } from '../senders/signature.js';
import { answerUrlCheck, findMicrosoftHandshake } from '../senders/url-checks.js';
import { type Handshake, textOf, type WebhookRequest } from '../senders/webhook-sender.js';
import { senderParametersIn } from './query.js';
import { receiptView } from './receipt.view.js';
import { type WebhookTarget, WebhookTargetRepository } from './webhook-target.across-workspaces.js';

export interface WebhookResponse {
  readonly status: 200 | 202;
  /** A text is sent as plain text. */
  readonly body: object | string;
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
  private readonly unpacking = new Pacer();

  constructor(
    private readonly addresses: WebhookTargetRepository,
    private readonly secrets: SecretBox,
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly watch: ExecutionWatcher,
    private readonly log: TriggerLogService,
  ) {}

  async receive(webhookId: string, request: HttpRequest, wait?: number): Promise<WebhookResponse> {
    const target = await this.getTarget(webhookId);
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

  /** Answers the HEAD or GET with which a sender checks the URL. */
  async answerUrlCheck(webhookId: string, request: HttpRequest): Promise<WebhookResponse> {
    const target = await this.getTarget(webhookId);
    return runAsSystem(target.workspace_id, 'webhook', async () => {
      try {
        return await this.answerHandshake(subjectOf(target), answerUrlCheck(request));
      } catch (error) {
        if (error instanceof ApiError)
          await this.log.record(subjectOf(target), refusedOutcome(error));
        throw error;
      }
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

  private async getTarget(webhookId: string): Promise<WebhookTarget> {
    const target = await this.addresses.find(webhookId);
    if (target) return target;
    throw new ApiError('not_found', "There is no such webhook. Check the recipe's webhook_url.");
  }

  private async answerHandshake(
    subject: TriggerEvent,
    handshake: Handshake,
  ): Promise<WebhookResponse> {
    const { reason, answer = { status: 'ignored', reason } } = handshake;
    await this.log.record(subject, { status: 'ignored', code: 'handshake', reason });
    return { status: 200, body: answer, isBodyRequired: handshake.answer !== undefined };
  }

  /** Reads, authenticates and parses a delivery. */
  private async unpack(
    target: WebhookTarget,
    request: HttpRequest,
    idempotencyKey: string | undefined,
  ): Promise<ParsedBody & { delivery: WebhookRequest }> {
    const sent = await readDelivery(request);
    const isMultipart = request.isMultipart();
    const parse = async (): ReturnType<WebhookReceiver['unpack']> => {
      const delivery = await decompressDelivery(sent, isMultipart);
      this.authenticate(target, sent, delivery.body);
      const fileSeed = `${target.workspace_id} ${target.recipe_id} ${idempotencyKey ?? randomUUID()}`;
      return { ...(await parseBody(delivery, fileSeed)), delivery };
    };
    // These can be large, or cost Galley far more than their sender.
    const isCostly = isMultipart || compressionIn(sent.headers['content-encoding']) !== '';
    return isCostly ? this.unpacking.run(target.workspace_id, parse) : parse();
  }

  private async acceptDelivery(
    target: WebhookTarget,
    request: HttpRequest,
  ): Promise<AcceptedRun | WebhookResponse> {
    const { headers, query } = request;
    const sender = senderOf(target.scheme, headers);
    const key = textOf(headers['idempotency-key']);
    let deliveryId = sender?.deliveryId(headers);
    try {
      const { idempotencyKey: keyInHeaders } = subjectOf(target, deliveryId, key);
      const {
        delivery,
        form,
        files = [],
        input: sent,
      } = await this.unpack(target, request, keyInHeaders);
      deliveryId ??= sender?.deliveryId(headers, sent);
      const subject = subjectOf(target, deliveryId, key);

      const handshake =
        sender?.handshake?.(headers, sent) ?? findMicrosoftHandshake(delivery, query, sent);
      if (handshake) return await this.answerHandshake(subject, handshake);

      if (!target.enabled) {
        const message = "The recipe's trigger is paused. Set schedule_config.enabled to true.";
        throw new ApiError('invalid_state', message);
      }
      const recipe = await this.versions.get(target.recipe_id, target.version);
      const { inputs } = recipe.plan;
      const input = form && inputs ? withDeclaredTypes(form, inputs.source) : sent;
      const accepted = await this.intake.accept({
        recipe,
        input,
        request: { query: senderParametersIn(query) },
        triggeredBy: subject.source,
        idempotencyKey: subject.idempotencyKey,
        alongside: (executionId) => buildInsertRunFilesSql(executionId, files),
      });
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

  private authenticate(target: WebhookTarget, sent: WebhookRequest, decompressed: Buffer): void {
    const { scheme, secret, old_secret, workspace_id } = target;
    if (!scheme) return;
    if (!secret) {
      const message = 'The signature cannot be checked: the recipe has no secret yet. Set one.';
      throw new ApiError('authentication_error', message);
    }
    const secrets = (old_secret ? [secret, old_secret] : [secret]).map((sealed) =>
      this.secrets.decrypt(sealed, workspace_id),
    );
    verifySignature(SENDERS[scheme], secrets, sent, Date.now(), decompressed);
  }
}
