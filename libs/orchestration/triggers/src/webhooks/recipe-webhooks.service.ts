import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  RecipesService,
  RecipeVersionsService,
  type ScheduleDto,
  type SignatureScheme,
} from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql, type Transaction } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { SecretBox, sha256Hex } from '#platform/secrets';
import type { RotateWebhookDto } from './webhook.dto.js';

const STANDARD_SECRET = /^(whsec_)?[A-Za-z\d+/]{8,}={0,2}$/;

export interface Webhook {
  readonly id: string;
  readonly scheme: SignatureScheme | null;
  readonly hasSecret: boolean;
  readonly enabled: boolean;
}

interface WebhookRow {
  readonly recipe_id: number;
  readonly webhook_id: string;
  readonly scheme: SignatureScheme | null;
  readonly has_secret: boolean;
  readonly enabled: boolean;
}

/**
 * Stores each recipe's webhook id and signing secret. The id lets anyone start runs, so it is
 * encrypted too.
 */
@Injectable()
export class RecipeWebhooksService {
  constructor(
    private readonly database: Database,
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
    private readonly secrets: SecretBox,
  ) {}

  /** Returns whether the trigger is now enabled. */
  async save(recipeId: number, schedule: ScheduleDto, transaction: Transaction): Promise<boolean> {
    const current = (await this.findByRecipeIds([recipeId], transaction)).get(recipeId);
    if (schedule.webhook_id !== undefined && schedule.webhook_id !== current?.id) {
      throw invalidRequest('schedule_config.webhook_id', 'is set by the server. Leave it out');
    }
    if (!current) await this.assignWebhookId(recipeId, transaction);
    const { enabled = current?.enabled ?? true, trigger_config: { signature } = {} } = schedule;
    await transaction.query(sql`
      UPDATE recipe_webhooks SET enabled = ${enabled} WHERE recipe_id = ${recipeId}`);

    const { scheme = null, secret } = signature ?? {};
    // A recipe is shown without its secret, and saving it as it was shown must change nothing.
    const isAsShown = secret === undefined && scheme === current?.scheme;
    if (signature === undefined || isAsShown) return enabled;
    const param = 'schedule_config.trigger_config.signature.secret';
    const sealed = secret === undefined ? null : this.encryptSecret(secret, scheme, param);
    await transaction.query(sql`
      UPDATE recipe_webhooks
      SET scheme = ${scheme}, secret = ${sealed}, old_secret = NULL, old_secret_until = NULL
      WHERE recipe_id = ${recipeId}`);
    return enabled;
  }

  async remove(recipeId: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`DELETE FROM recipe_webhooks WHERE recipe_id = ${recipeId}`);
  }

  async findByRecipeIds(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<Map<number, Webhook>> {
    const rows = await transaction.query(sql<WebhookRow>`
      SELECT recipe_id, webhook_id, enabled, scheme, secret IS NOT NULL AS has_secret
      FROM recipe_webhooks WHERE recipe_id = ANY(${recipeIds})`);
    return new Map(
      rows.map(({ recipe_id, webhook_id, enabled, scheme, has_secret: hasSecret }) => {
        const id = this.secrets.decrypt(webhook_id, currentWorkspaceId());
        return [recipe_id, { id, enabled, scheme, hasSecret }];
      }),
    );
  }

  async rotateUrlOrSecret(
    recipe: string,
    { keep_url, secret, old_secret_seconds }: RotateWebhookDto,
  ): Promise<void> {
    if (secret === undefined && (keep_url || old_secret_seconds > 0)) {
      throw invalidRequest('secret', 'is required with keep_url or old_secret_seconds');
    }
    const { recipeId } = await this.versions.getCurrent(recipe);
    await this.database.transaction(async (transaction) => {
      await this.recipes.findAndLock(recipeId, transaction);
      const [webhook] = await transaction.query(sql<Pick<WebhookRow, 'scheme'>>`
        SELECT scheme FROM recipe_webhooks WHERE recipe_id = ${recipeId} FOR UPDATE`);
      if (!webhook) {
        const message = 'This recipe has no webhook. Set its schedule_config.type to "trigger".';
        throw new ApiError('invalid_state', message);
      }
      if (!keep_url) await this.assignWebhookId(recipeId, transaction);
      if (secret === undefined) return;
      await transaction.query(sql`
        UPDATE recipe_webhooks
        SET secret = ${this.encryptSecret(secret, webhook.scheme, 'secret')},
            old_secret = CASE WHEN ${old_secret_seconds > 0} THEN secret END,
            old_secret_until = now() + make_interval(secs => ${old_secret_seconds})
        WHERE recipe_id = ${recipeId}`);
    });
  }

  private async assignWebhookId(recipeId: number, transaction: Transaction): Promise<void> {
    const id = randomBytes(16).toString('hex');
    await transaction.query(sql`
      INSERT INTO recipe_webhooks (recipe_id, webhook_id, webhook_digest)
      VALUES (${recipeId}, ${this.secrets.encrypt(id, currentWorkspaceId())}, ${sha256Hex(id)})
      ON CONFLICT (workspace_id, recipe_id)
      DO UPDATE SET webhook_id = excluded.webhook_id, webhook_digest = excluded.webhook_digest`);
  }

  private encryptSecret(secret: string, scheme: SignatureScheme | null, param: string): string {
    if (!scheme) {
      throw invalidRequest(param, 'needs a scheme. Set schedule_config.trigger_config.signature');
    }
    if (scheme === 'standard' && !STANDARD_SECRET.test(secret)) {
      throw invalidRequest(param, 'must be whsec_ and then base64, as the sender shows it');
    }
    return this.secrets.encrypt(secret, currentWorkspaceId());
  }
}
