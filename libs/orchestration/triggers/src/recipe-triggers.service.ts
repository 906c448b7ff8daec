import { Injectable } from '@nestjs/common';
import {
  type RecipeScheduler,
  RecipeSchedulerRegistry,
  type RecipeScheduleView,
  type RecipeVersion,
  type ScheduleDto,
} from '#orchestration/recipes';
import { Config } from '#platform/config';
import { currentContext, hasRoleAtLeast } from '#platform/context';
import type { Transaction } from '#platform/database';
import { invalidRequest, PublicUrlService } from '#platform/http';
import { scopesCover } from '#tenancy/access';
import { AppTriggersService } from './apps/app-triggers.service.js';
import { CronSchedulesService } from './cron/cron-schedules.service.js';
import { findStepWarnings } from './cron/step-warnings.js';
import { portableOf, type PortableSchedule } from './portable-schedule.js';
import { configOf, type ScheduleParts } from './schedule-parts.js';
import { RecipeWebhooksService } from './webhooks/recipe-webhooks.service.js';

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
  return hasRoleAtLeast(role, 'editor') && (!scopes || scopesCover(scopes, 'recipes:write'));
}

/** Refuses a field that does not apply to the schedule's type, which would otherwise be ignored. */
function refuseStrayFields(schedule: ScheduleDto): void {
  for (const [name, types] of Object.entries(TYPES_OF_FIELD)) {
    if (!types.includes(schedule.type) && Reflect.get(schedule, name) !== undefined) {
      const problem = `does not go with the type "${schedule.type}". Leave it out`;
      throw invalidRequest(`schedule_config.${name}`, problem);
    }
  }
}

/** Stores each recipe's `schedule_config`, as a cron schedule, a webhook or a Composio trigger. */
@Injectable()
export class RecipeTriggersService implements RecipeScheduler {
  constructor(
    private readonly cron: CronSchedulesService,
    private readonly webhooks: RecipeWebhooksService,
    private readonly apps: AppTriggersService,
    private readonly address: PublicUrlService,
    private readonly config: Config,
    schedules: RecipeSchedulerRegistry,
  ) {
    schedules.register(this);
  }

  async save(
    recipe: RecipeVersion,
    schedule: ScheduleDto | undefined,
    transaction: Transaction,
  ): Promise<void> {
    if (!schedule) return this.cron.validateInput(recipe, transaction);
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

  async exportSchedule(recipeId: number, transaction: Transaction): Promise<PortableSchedule> {
    return portableOf((await this.loadScheduleParts([recipeId], transaction))(recipeId));
  }

  async loadScheduleFields(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => RecipeScheduleView> {
    const partsOf = await this.loadScheduleParts(recipeIds, transaction);
    return (recipeId) => this.toScheduleFields(partsOf(recipeId));
  }

  private async loadScheduleParts(
    recipeIds: readonly number[],
    transaction: Transaction,
  ): Promise<(recipeId: number) => ScheduleParts> {
    const schedules = await this.cron.findByRecipeIds(recipeIds, transaction);
    const webhooks = await this.webhooks.findByRecipeIds(recipeIds, transaction);
    const apps = await this.apps.findByRecipeIds(recipeIds, transaction);
    return (id) => ({ cron: schedules.get(id), webhook: webhooks.get(id), app: apps.get(id) });
  }

  private toScheduleFields(parts: ScheduleParts): RecipeScheduleView {
    const { cron, webhook, app } = parts;
    const config: Readonly<ScheduleDto> = configOf(parts);
    const webhook_id = mayStartRuns() ? webhook?.id : undefined;
    return {
      schedule_config: { ...config, webhook_id },
      next_run_at: cron?.next_run_at ?? null,
      webhook_url: webhook_id ? this.address.toPublicUrl(`/webhooks/recipe/${webhook_id}`) : null,
      subscription: app ? { status: app.status, reason: app.reason } : null,
      schedule_warnings: [
        ...(cron ? findStepWarnings(cron.cron_expression) : []),
        ...(webhook?.scheme && !webhook.hasSecret ? [NO_SECRET] : []),
        ...(app && this.config.composio.webhookSecret === undefined ? [NO_COMPOSIO_SECRET] : []),
      ],
    };
  }
}
