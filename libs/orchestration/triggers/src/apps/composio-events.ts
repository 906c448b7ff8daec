import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { AppConnections } from '#integrations/composio';
import { ExecutionIntake } from '#orchestration/executions';
import { RecipeVersions } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError, parseJsonBody } from '#platform/http';
import { textAt, valueAt } from '#platform/json';
import { occasionOf } from '../log/occasion.js';
import { duplicateOf, refusal, type Subject, TriggerLog } from '../log/trigger-log.js';
import type { Delivery } from '../senders/sender.js';
import { COMPOSIO } from '../senders/senders.js';
import { verifySignature } from '../senders/signature.js';
import { receiptView, type ReceiptView } from '../webhooks/receipt.view.js';

/** Composio has one address for the whole installation, and names the workspace as its user. */
@Injectable()
export class ComposioEvents {
  constructor(
    private readonly config: Config,
    private readonly database: Database,
    private readonly connections: AppConnections,
    private readonly versions: RecipeVersions,
    private readonly intake: ExecutionIntake,
    private readonly log: TriggerLog,
  ) {}

  /** Answers with the runs. An event that no recipe wants is no error, or Composio would resend it. */
  async receive(delivery: Delivery): Promise<ReceiptView[]> {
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
        const occasion = occasionOf('composio', COMPOSIO.deliveryId(delivery.headers) ?? '');
        const input = valueAt(event, ['data']) ?? {};
        return this.startAll(textAt(event, 'metadata', 'trigger_id'), input, occasion);
      }
      const id = textAt(event, 'data', 'id');
      if (type === 'composio.connected_account.expired') await this.connections.recheck(id);
      if (type === 'composio.trigger.disabled') await this.markDisabled(id);
      return [];
    });
  }

  private authenticate(delivery: Delivery): void {
    const { webhookSecret } = this.config.composio;
    if (webhookSecret === undefined) {
      const message =
        'The signature cannot be checked. The operator must set COMPOSIO_WEBHOOK_SECRET.';
      throw new ApiError('authentication_error', message);
    }
    verifySignature(COMPOSIO, [webhookSecret], delivery, Date.now());
  }

  private async startAll(
    instance: string,
    input: unknown,
    occasion: string,
  ): Promise<ReceiptView[]> {
    const subscribed = await this.database.query(sql<{ recipe_id: number }>`
      SELECT recipe_id FROM app_triggers WHERE instance_id = ${instance} ORDER BY recipe_id`);
    const outcomes = await Promise.all(
      subscribed.map(({ recipe_id: recipeId }) =>
        this.start({ recipeId, source: 'composio', occasion }, input),
      ),
    );
    // Passing the refusal on makes Composio try again, and the recipes that did start will not twice.
    for (const outcome of outcomes) {
      if (outcome instanceof ApiError && outcome.status >= 429) throw outcome;
    }
    return outcomes.filter((outcome): outcome is ReceiptView => !(outcome instanceof ApiError));
  }

  private async start(subject: Subject, input: unknown): Promise<ReceiptView | ApiError> {
    const { recipeId, source: triggeredBy, occasion } = subject;
    try {
      const recipe = await this.versions.current(String(recipeId));
      const accepted = await this.intake.accept({ recipe, input, triggeredBy, occasion });
      const receipt = receiptView(accepted);
      if (accepted.isRepeat) await this.log.record(subject, duplicateOf(receipt.execution_id));
      return receipt;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      await this.log.record(subject, refusal(error));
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
