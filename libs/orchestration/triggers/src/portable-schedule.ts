import type { ScheduleDto } from '#orchestration/recipes';
import { configOf, type ScheduleParts } from './schedule-parts.js';

const TO_ENABLE = 'set schedule_config.enabled to true';

export interface PortableSchedule {
  readonly schedule_config: ScheduleDto;
  readonly warnings: string[];
}

/** A schedule for export. It holds no secret, and starts no run until its new owner sets it up. */
export function portableOf(parts: ScheduleParts): PortableSchedule {
  const { cron, webhook, app } = parts;
  const schedule_config = configOf(parts);
  const warnings: string[] = [];
  if (cron) {
    schedule_config.enabled = false;
    warnings.push(`The copy's schedule is disabled. To start it, ${TO_ENABLE}.`);
  } else if (app) {
    schedule_config.enabled = false;
    warnings.push(`The copy's trigger is disabled. Connect ${app.app}, and ${TO_ENABLE}.`);
    // They name the owner's own repositories and channels, and may hold a token.
    delete schedule_config.trigger_config?.config;
    const settings = Object.keys(app.config).join(', ').slice(0, 200);
    if (settings)
      warnings.push(`Its settings were left out. Set trigger_config.config: ${settings}.`);
  } else if (webhook) {
    schedule_config.enabled = true;
    warnings.push('The copy has a new webhook_url. Give it to the sender.');
  }
  if (webhook?.scheme) {
    warnings.push(
      `The ${webhook.scheme} signature's secret was left out. The copy's webhook refuses every ` +
        'delivery until you set schedule_config.trigger_config.signature.secret.',
    );
  }
  return { schedule_config, warnings };
}
