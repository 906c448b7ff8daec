import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, sql } from '#database';
import { digestOf } from '#secrets';

interface WebhookTarget {
  readonly workspace_id: string;
  readonly recipe_id: number;
  readonly version: number;
}

/** A sender has no key: the webhook's id is all that says whose recipe it means. */
@Injectable()
export class WebhookAddresses {
  constructor(private readonly database: AcrossWorkspaces) {}

  find(webhookId: string): Promise<WebhookTarget | undefined> {
    return this.database.lookup(sql<WebhookTarget>`
      SELECT recipes.workspace_id, recipe_id, version
      FROM recipe_triggers
      JOIN recipes ON (recipes.workspace_id, recipes.id) = (recipe_triggers.workspace_id, recipe_id)
      WHERE webhook_digest = ${digestOf(webhookId)}`);
  }
}
