import { Injectable } from '@nestjs/common';
import {
  RecipeSchedules,
  type RecipeVersion,
  type ScheduleDto,
  type ScheduleFields,
  type Scheduler,
} from '#orchestration/recipes';
import { Config } from '#platform/config';
import { currentContext, holdsRole } from '#platform/context';
import type { Transaction } from '#platform/database';
import { invalidRequest, PublicAddress } from '#platform/http';
import { covers } from '#tenancy/access';
import { AppTriggers } from './apps/app-triggers.js';
import { CronSchedules } from './cron/cron-schedules.js';
import { type Portable, portableOf } from './portable.js';
import { configOf, type ScheduleParts } from './schedule-parts.js';
import { RecipeWebhooks } from './webhooks/recipe-webhooks.js';

const TYPES_OF_FIELD: Record<Exclude<keyof ScheduleDto, 'type'>, ScheduleDto['type'][]> = {
  cron_expression: ['cron'],
  timezone: ['cron'],
  input_data: ['cron'],
  misfire: ['cron'],
  overlap: ['cron'],
  enabled: ['cron', 'trigger'],
  trigger_config: ['trigger'],
  webhook_id: ['trigger'],
};

const NO_SECRET =
  'The webhook refuses every delivery until schedule_config.trigger_config.signature has a secret.';
const NO_COMPOSIO_SECRET =
  "Composio's events are refused until the operator sets COMPOSIO_WEBHOOK_SECRET.";

/** A webhook's address starts runs, so only those who may start them see it. */
function mayStartRuns(): boolean {
  const { role, scopes } = currentContext();
  return holdsRole(role, 'editor') && (!scopes || covers(scopes, 'recipes:write'));
}

/** No field is stored and then ignored. */
function refuseStrayFields(schedule: ScheduleDto): void {
  for (const [name, types] of Object.entries(TYPES_OF_FIELD)) {
    if (!types.includes(schedule.type) && Reflect.get(schedule, name) !== undefined) {
      const problem = `does not go with the type "${schedule.type}". Leave it out`;
      throw invalidRequest(`schedule_config.${name}`, problem);
    }
  }
}

/** Owns each recipe's `schedule_config`, and hands each part of it to its keeper. */
@Injectable()
export class RecipeTriggers implements Scheduler {
  constructor(
    private readonly cron: CronSchedules,
    private readonly webhooks: RecipeWebhooks,
    private readonly apps: AppTriggers,
    private readonly address: PublicAddress,
    private readonly config: Config,
    schedules: RecipeSchedules,
  ) {
    schedules.register(this);
  }

  async save(
    recipe: RecipeVersion,
    schedule: ScheduleDto | undefined,
    transaction: Transaction,
  ): Promise<void> {
    if (!schedule) return this.cron.check(recipe, transaction);
    refuseStrayFields(schedule);
    const { recipeId } = recipe;
    if (schedule.type === 'cron') await this.cron.save(recipe, schedule, transaction);
    else await this.cron.remove(recipeId, transaction);
    if (schedule.type === 'trigger') {
      const enabled = await this.webhooks.save(recipeId, schedule, transaction);
      await this.apps.save(recipeId, schedule.trigger_config ?? {}, enabled, transaction);
    } else {
      await this.webhooks.remove(recipeId, transaction);
      await this.apps.remove(recipeId, transaction);
    }
  }

  async remove(recipeId: number, transaction: Transaction): Promise<void> {
    for (const part of [this.cron, this.webhooks, this.apps]) {
      await part.remove(recipeId, transaction);
    }
  }

  async portable(recipeId: number, transaction: Transaction): Promise<Portable> {
    return portableOf((await this.partsOf([recipeId], transaction))(recipeId));
  }

  async describe(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => ScheduleFields> {
    const partsOf = await this.partsOf(recipeIds, transaction);
    return (recipeId) => this.fieldsOf(partsOf(recipeId));
  }

  private async partsOf(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => ScheduleParts> {
    const schedules = await this.cron.of(recipeIds, transaction);
    const webhooks = await this.webhooks.of(recipeIds, transaction);
    const apps = await this.apps.of(recipeIds, transaction);
    return (id) => ({ cron: schedules.get(id), webhook: webhooks.get(id), app: apps.get(id) });
  }

  private fieldsOf(parts: ScheduleParts): ScheduleFields {
    const { cron, webhook, app } = parts;
    const config: Readonly<ScheduleDto> = configOf(parts);
    const webhook_id = mayStartRuns() ? webhook?.id : undefined;
    return {
      schedule_config: { ...config, webhook_id },
      next_run_at: cron?.next_run_at ?? null,
      webhook_url: webhook_id ? this.address.urlOf(`/webhooks/recipe/${webhook_id}`) : null,
      subscription: app ? { status: app.status, reason: app.reason } : null,
      schedule_warnings: [
        ...(webhook?.scheme && !webhook.hasSecret ? [NO_SECRET] : []),
        ...(app && this.config.composio.webhookSecret === undefined ? [NO_COMPOSIO_SECRET] : []),
      ],
    };
  }
}
