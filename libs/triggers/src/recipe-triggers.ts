import { Injectable } from '@nestjs/common';
import { randomBytes } from 'node:crypto';
import { currentContext, currentWorkspaceId, holdsRole } from '#context';
import { sql, type Transaction } from '#database';
import { invalidRequest, PublicAddress } from '#http';
import { RecipeSchedules, type RecipeVersion, type ScheduleDto } from '#recipes';
import type { ScheduleFields, Scheduler } from '#recipes';
import { digestOf, SecretBox } from '#secrets';

/** Keeps what starts each recipe. A webhook's id lets anyone start runs, so it is stored as a secret. */
@Injectable()
export class RecipeTriggers implements Scheduler {
  constructor(
    private readonly secrets: SecretBox,
    private readonly address: PublicAddress,
    schedules: RecipeSchedules,
  ) {
    schedules.register(this);
  }

  async save(
    { recipeId }: RecipeVersion,
    schedule: ScheduleDto | undefined,
    transaction: Transaction,
  ): Promise<void> {
    if (!schedule) return;
    const current = (await this.webhookIdsOf([recipeId], transaction)).get(recipeId);
    if (schedule.webhook_id !== undefined && schedule.webhook_id !== current) {
      throw invalidRequest('schedule_config.webhook_id', 'is set by the server. Leave it out');
    }
    if (schedule.type === 'manual') return this.remove(recipeId, transaction);
    if (current) return;
    const id = randomBytes(16).toString('hex');
    await transaction.query(sql`
      INSERT INTO recipe_triggers (recipe_id, webhook_id, webhook_digest)
      VALUES (${recipeId}, ${this.secrets.seal(id, currentWorkspaceId())}, ${digestOf(id)})`);
  }

  async remove(recipeId: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`DELETE FROM recipe_triggers WHERE recipe_id = ${recipeId}`);
  }

  async portable(
    recipeId: number,
    transaction: Transaction,
  ): Promise<{ schedule_config: ScheduleDto; warnings: string[] }> {
    const hasWebhook = (await this.webhookIdsOf([recipeId], transaction)).has(recipeId);
    if (!hasWebhook) return { schedule_config: { type: 'manual' }, warnings: [] };
    const warnings = ['The copy has a new webhook_url. Give it to the sender.'];
    return { schedule_config: { type: 'trigger' }, warnings };
  }

  async describe(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => ScheduleFields> {
    const webhookIds = await this.webhookIdsOf(recipeIds, transaction);
    const mayStartRuns = holdsRole(currentContext().role, 'editor');
    return (recipeId) => {
      if (!webhookIds.has(recipeId))
        return { schedule_config: { type: 'manual' }, webhook_url: null };
      const webhook_id = mayStartRuns ? webhookIds.get(recipeId) : undefined;
      return {
        schedule_config: { type: 'trigger', trigger_config: { source: 'custom' }, webhook_id },
        webhook_url: webhook_id ? this.address.urlOf(`/webhooks/recipe/${webhook_id}`) : null,
      };
    };
  }

  private async webhookIdsOf(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<Map<number, string>> {
    const rows = await transaction.query(sql<{ recipe_id: number; webhook_id: string }>`
      SELECT recipe_id, webhook_id FROM recipe_triggers WHERE recipe_id = ANY(${recipeIds})`);
    return new Map(
      rows.map((row) => [row.recipe_id, this.secrets.open(row.webhook_id, currentWorkspaceId())]),
    );
  }
}
