import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

const SCHEMES = ['standard', 'github', 'stripe', 'slack'] as const;

export type SignatureScheme = (typeof SCHEMES)[number];

/** The rules of the fields that other routes take too. */
export const SCHEDULE_RULES = {
  cronExpression: {
    min: 1,
    max: 500,
    description:
      'Minute, hour, day of month, month and day of week, such as `0 9 * * MON-FRI`, or a macro such as `@daily`.',
  },
  timezone: {
    min: 1,
    max: 64,
    optional: true,
    description: 'An IANA name, such as `Europe/Berlin`. Default: `UTC`.',
  },
  secret: {
    min: 1,
    max: 1000,
    optional: true,
    description: 'What the sender signs with. It is never shown again.',
    pattern: { test: /^\S(.*\S)?$/, meaning: 'be one line, with no space around it' },
  },
};

const COMPOSIO_NAME = {
  min: 1,
  max: 200,
  optional: true,
  pattern: { test: /^[\w-]+$/, meaning: 'have only letters, digits, _ and -' },
};

@ApiSchema({ name: 'SignatureDto' })
export class WebhookSignatureDto {
  @Field.oneOf(SCHEMES)
  scheme!: SignatureScheme;

  @Field.text(SCHEDULE_RULES.secret)
  secret?: string;
}

export class TriggerConfigDto {
  @Field.oneOf(['custom', 'composio'], { optional: true, description: 'Default: `custom`.' })
  source?: 'custom' | 'composio';

  @Field.nested(WebhookSignatureDto, {
    optional: true,
    nullable: true,
    description: 'How deliveries to the webhook are signed. Only `null` turns the check off.',
  })
  signature?: WebhookSignatureDto | null;

  @Field.text({ ...COMPOSIO_NAME, description: 'Such as `GITHUB_COMMIT_EVENT`.' })
  trigger_name?: string;

  @Field.text({ ...COMPOSIO_NAME, description: 'Same as `trigger_name`.' })
  trigger?: string;

  @Field.text({ ...COMPOSIO_NAME, description: "Default: the first word of the trigger's name." })
  app?: string;

  @Field.record({ optional: true, description: "The Composio trigger's own settings." })
  config?: Record<string, unknown>;
}

/** While `type` stays the same, a field that is left out keeps its value. */
export class ScheduleDto {
  @Field.oneOf(['manual', 'cron', 'trigger'])
  type!: 'manual' | 'cron' | 'trigger';

  @Field.text({ ...SCHEDULE_RULES.cronExpression, optional: true })
  cron_expression?: string;

  @Field.text(SCHEDULE_RULES.timezone)
  timezone?: string;

  @Field.json({ optional: true, description: 'The input of each scheduled run. Default: `{}`.' })
  input_data?: unknown;

  @Field.oneOf(['run_once', 'skip'], {
    optional: true,
    description: 'Whether one run makes up for missed times. Default: `run_once`.',
  })
  misfire?: 'run_once' | 'skip';

  @Field.oneOf(['allow', 'skip'], {
    optional: true,
    description: "Whether a run starts before the schedule's last has ended. Default: `allow`.",
  })
  overlap?: 'allow' | 'skip';

  @Field.boolean({
    optional: true,
    description: 'False pauses a schedule or a trigger. Default: true.',
  })
  enabled?: boolean;

  @Field.nested(TriggerConfigDto, { optional: true })
  trigger_config?: TriggerConfigDto;

  @Field.text({ min: 1, max: 64, optional: true, description: 'Set by the server.' })
  webhook_id?: string;
}
