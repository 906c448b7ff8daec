import type { ScheduleDto, TriggerConfigDto } from '#orchestration/recipes';
import type { AppTriggerRow } from './apps/trigger-subscription-sync.processor.js';
import { cronConfigOf, type CronRow } from './cron/cron-schedules.service.js';
import type { Webhook } from './webhooks/recipe-webhooks.service.js';

/**
 * A `schedule_config` as it is stored. A manual one has no part, and an app trigger also has a
 * webhook.
 */
export interface ScheduleParts {
  readonly cron?: CronRow;
  readonly webhook?: Webhook;
  readonly app?: AppTriggerRow;
}

/** Without the webhook's id or secret. */
export function configOf({ cron, webhook, app }: ScheduleParts): ScheduleDto {
  if (cron) return cronConfigOf(cron);
  if (!webhook) return { type: 'manual' };
  const trigger_config: TriggerConfigDto = app
    ? { source: 'composio', app: app.app, trigger_name: app.trigger_name, config: app.config }
    : { source: 'custom' };
  if (webhook.scheme) trigger_config.signature = { scheme: webhook.scheme };
  return { type: 'trigger', trigger_config, enabled: webhook.enabled };
}
