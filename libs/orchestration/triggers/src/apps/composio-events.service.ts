import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { AppConnectionsService } from '#integrations/composio';
import { ExecutionIntakeService } from '#orchestration/executions';
import { RecipeVersionsService } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError, parseJsonBody } from '#platform/http';
import { textAt, valueAt } from '#platform/json';
import { toIdempotencyKey } from '../log/idempotency-key.js';
import {
  duplicateOutcome,
  refusedOutcome,
  type TriggerEvent,
  TriggerLogService,
} from '../log/trigger-log.service.js';
import { COMPOSIO } from '../senders/senders.js';
import { verifySignature } from '../senders/signature.js';
import type { WebhookRequest } from '../senders/webhook-sender.js';
import { receiptView, type WebhookReceiptView } from '../webhooks/receipt.view.js';

/**
 * Receives Composio's events. One URL serves the installation, and an event's user id is a
 * workspace's id.
 */
@Injectable()
export class ComposioEventsService {
  constructor(
    private readonly config: Config,
    private readonly database: Database,
    private readonly connections: AppConnectionsService,
    private readonly versions: RecipeVersionsService,
    private readonly intake: ExecutionIntakeService,
    private readonly log: TriggerLogService,
  ) {}

  /**
   * Returns the runs that it started. An unwanted event is no error, or Composio would send it
   * again.
   */
  async receive(delivery: WebhookRequest): Promise<WebhookReceiptView[]> {
    this.authenticate(delivery);
    const event = parseJsonBody(delivery.body);
    const type = textAt(event, 'type');
    if (!type.startsWith('composio.')) {
      const message = "This is no V3 payload. Choose V3 in Composio's webhook subscription.";
      throw new ApiError('invalid_request', message, { param: 'type' });
    }
    const user = textAt(event, 'metadata', 'user_id') || textAt(event, 'data', 'user_id');
    // The project may have other users than Galley's workspaces.
    if (!isUUID(user)) return [];
    return runAsSystem(user, 'composio', async () => {
      if (type === 'composio.trigger.message') {
        const idempotencyKey = toIdempotencyKey(
          'composio',
          COMPOSIO.deliveryId(delivery.headers) ?? '',
        );
        const input = valueAt(event, ['data']) ?? {};
        return this.startSubscribedRuns(
          textAt(event, 'metadata', 'trigger_id'),
          input,
          idempotencyKey,
        );
      }
      const id = textAt(event, 'data', 'id');
      if (type === 'composio.connected_account.expired')
        await this.connections.refreshByAccountId(id);
      if (type === 'composio.trigger.disabled') await this.markDisabled(id);
      return [];
    });
  }

  private authenticate(delivery: WebhookRequest): void {
    const { webhookSecret } = this.config.composio;
    if (webhookSecret === undefined) {
      const message =
        'The signature cannot be checked. The operator must set COMPOSIO_WEBHOOK_SECRET.';
      throw new ApiError('authentication_error', message);
    }
    verifySignature(COMPOSIO, [webhookSecret], delivery, Date.now());
  }

  private async startSubscribedRuns(
    instance: string,
    input: unknown,
    idempotencyKey: string,
  ): Promise<WebhookReceiptView[]> {
    const subscribed = await this.database.query(sql<{ recipe_id: number }>`
      SELECT recipe_id FROM app_triggers WHERE instance_id = ${instance} ORDER BY recipe_id`);
    const outcomes = await Promise.all(
      subscribed.map(({ recipe_id: recipeId }) =>
        this.startRun({ recipeId, source: 'composio', idempotencyKey }, input),
      ),
    );
    // A temporary refusal is passed on, so that Composio retries. Recipes that did start will not
    // start twice.
    for (const outcome of outcomes) {
      if (outcome instanceof ApiError && outcome.status >= 429) throw outcome;
    }
    return outcomes.filter(
      (outcome): outcome is WebhookReceiptView => !(outcome instanceof ApiError),
    );
  }

  private async startRun(
    subject: TriggerEvent,
    input: unknown,
  ): Promise<WebhookReceiptView | ApiError> {
    const { recipeId, source: triggeredBy, idempotencyKey } = subject;
    try {
      const recipe = await this.versions.getCurrent(String(recipeId));
      const accepted = await this.intake.accept({ recipe, input, triggeredBy, idempotencyKey });
      const receipt = receiptView(accepted);
      if (accepted.isDuplicate)
        await this.log.record(subject, duplicateOutcome(receipt.execution_id));
      return receipt;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      await this.log.record(subject, refusedOutcome(error));
      return error;
    }
  }

  private async markDisabled(instance: string): Promise<void> {
    const reason = 'Composio has disabled the trigger. Check the connection, and save it again.';
    await this.database.query(sql`
      UPDATE app_triggers SET status = 'failed', reason = ${reason}
      WHERE instance_id = ${instance} AND status = 'active'`);
  }
}
