import { Injectable } from '@nestjs/common';
import type { SignatureScheme } from '#orchestration/recipes';
import { AcrossWorkspaces, sql } from '#platform/database';
import { sha256Hex } from '#platform/secrets';

export interface WebhookTarget {
  readonly workspace_id: string;
  readonly recipe_id: number;
  readonly version: number;
  readonly enabled: boolean;
  readonly scheme: SignatureScheme | null;
  /** Encrypted, as is `old_secret`. */
  readonly secret: string | null;
  /** Null once its time is up. */
  readonly old_secret: string | null;
}

/** Finds the recipe and workspace of a webhook id, which is all that a sender presents. */
@Injectable()
export class WebhookTargetRepository {
  constructor(private readonly database: AcrossWorkspaces) {}

  find(webhookId: string): Promise<WebhookTarget | undefined> {
    return this.database.lookup(sql<WebhookTarget>`
      SELECT recipes.workspace_id, recipe_id, version, enabled, scheme, secret,
             CASE WHEN old_secret_until > now() THEN old_secret END AS old_secret
      FROM recipe_webhooks
      JOIN recipes ON (recipes.workspace_id, recipes.id) = (recipe_webhooks.workspace_id, recipe_id)
      WHERE webhook_digest = ${sha256Hex(webhookId)}`);
  }
}
