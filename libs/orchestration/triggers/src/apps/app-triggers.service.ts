import { Injectable } from '@nestjs/common';
import { type ConnectionListener, ConnectionListenerRegistry } from '#integrations/composio';
import type { TriggerConfigDto } from '#orchestration/recipes';
import { Config } from '#platform/config';
import { json, sql, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import {
  type AppTriggerRow,
  TriggerSubscriptionSyncProcessor,
} from './trigger-subscription-sync.processor.js';

const PARAM = 'schedule_config.trigger_config';
const COMPOSIO_FIELDS = ['trigger_name', 'trigger', 'app', 'config'] as const;

type DesiredTrigger = Pick<AppTriggerRow, 'app' | 'trigger_name' | 'config'>;

/**
 * Merges changes into the stored trigger. A different trigger inherits neither the app nor the
 * settings.
 */
function resolveDesiredTrigger(
  changes: TriggerConfigDto,
  before: DesiredTrigger | undefined,
): DesiredTrigger {
  const [named, alias] = [changes.trigger_name?.toUpperCase(), changes.trigger?.toUpperCase()];
  if (named && alias && named !== alias) {
    throw invalidRequest(`${PARAM}.trigger`, 'differs from trigger_name. Give only one of them');
  }
  const trigger_name = named ?? alias ?? before?.trigger_name;
  if (!trigger_name) throw invalidRequest(`${PARAM}.trigger_name`, 'is required');
  const kept = trigger_name === before?.trigger_name ? before : undefined;
  const app = (changes.app ?? kept?.app ?? trigger_name.replace(/_.*/, '')).toLowerCase();
  return { app, trigger_name, config: changes.config ?? kept?.config ?? {} };
}

/**
 * Stores each recipe's Composio trigger. `TriggerSubscriptionSyncProcessor` tells Composio after the
 * commit.
 */
@Injectable()
export class AppTriggersService implements ConnectionListener {
  constructor(
    private readonly config: Config,
    private readonly sync: TriggerSubscriptionSyncProcessor,
    connectionListeners: ConnectionListenerRegistry,
  ) {
    connectionListeners.register(this);
  }

  async save(
    recipeId: number,
    changes: TriggerConfigDto,
    enabled: boolean,
    transaction: Transaction,
  ): Promise<void> {
    const before = (await this.findByRecipeIds([recipeId], transaction)).get(recipeId);
    if ((changes.source ?? (before ? 'composio' : 'custom')) === 'custom') {
      const stray = COMPOSIO_FIELDS.find((name) => changes[name] !== undefined);
      if (stray) throw invalidRequest(`${PARAM}.${stray}`, 'needs the source "composio"');
      return this.remove(recipeId, transaction);
    }
    if (enabled && this.config.composio.apiKey === undefined) {
      const problem = 'cannot be "composio" until the operator sets COMPOSIO_API_KEY';
      throw invalidRequest(`${PARAM}.source`, problem);
    }
    const { app, trigger_name, config } = resolveDesiredTrigger(changes, before);
    const isSame =
      before?.app === app &&
      before.trigger_name === trigger_name &&
      json(before.config) === json(config);
    if (isSame && before.status === (enabled ? 'active' : 'disabled')) return;
    await this.remove(recipeId, transaction);
    await this.sync.requestSync(app, transaction);
    const status = enabled ? 'pending' : 'disabled';
    await transaction.query(sql`
      INSERT INTO app_triggers (recipe_id, app, trigger_name, config, status)
      VALUES (${recipeId}, ${app}, ${trigger_name}, ${json(config)}, ${status})`);
  }

  async remove(recipeId: number, transaction: Transaction): Promise<void> {
    const before = (await this.findByRecipeIds([recipeId], transaction)).get(recipeId);
    if (!before) return;
    await this.sync.requestSync(before.app, transaction);
    await transaction.query(sql`DELETE FROM app_triggers WHERE recipe_id = ${recipeId}`);
  }

  async findByRecipeIds(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<Map<number, AppTriggerRow>> {
    const rows = await transaction.query(sql<AppTriggerRow>`
      SELECT * FROM app_triggers WHERE recipe_id = ANY(${recipeIds})`);
    return new Map(rows.map((row) => [row.recipe_id, row]));
  }

  /** A subscription belongs to an account, so each is asked for again when the account changes. */
  async onConnectionChanged(app: string, transaction: Transaction): Promise<void> {
    await this.sync.requestSync(app, transaction);
    await transaction.query(sql`
      UPDATE app_triggers SET status = 'pending', reason = NULL, wish = DEFAULT
      WHERE app = ${app} AND status <> 'disabled'`);
  }
}
