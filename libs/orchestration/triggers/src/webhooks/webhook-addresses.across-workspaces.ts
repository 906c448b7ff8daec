import { Injectable } from '@nestjs/common';
import type { SignatureScheme } from '#orchestration/recipes';
import { AcrossWorkspaces, sql } from '#platform/database';
import { digestOf } from '#platform/secrets';

export interface WebhookTarget {
  readonly workspace_id: string;
  readonly recipe_id: number;
  readonly version: number;
  readonly enabled: boolean;
  readonly scheme: SignatureScheme | null;
  /** Sealed, as is the next. */
  readonly secret: string | null;
  /** Null once its time is up. */
  readonly old_secret: string | null;
}

/** A sender has no key: the webhook's id is all that says whose recipe it means. */
@Injectable()
export class WebhookAddresses {
  constructor(private readonly database: AcrossWorkspaces) {}

  find(webhookId: string): Promise<WebhookTarget | undefined> {
    return this.database.lookup(sql<WebhookTarget>`
      SELECT recipes.workspace_id, recipe_id, version, enabled, scheme, secret,
             CASE WHEN old_secret_until > now() THEN old_secret END AS old_secret
      FROM recipe_webhooks
      JOIN recipes ON (recipes.workspace_id, recipes.id) = (recipe_webhooks.workspace_id, recipe_id)
      WHERE webhook_digest = ${digestOf(webhookId)}`);
  }
}
