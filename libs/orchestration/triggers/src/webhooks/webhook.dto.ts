import { ApiSchema } from '@nestjs/swagger';
import { WaitForResultQuery } from '#orchestration/executions';
import { SCHEDULE_RULES } from '#orchestration/recipes';
import { Field } from '#platform/http';

export class ReceiveWebhookQuery extends WaitForResultQuery {
  @Field.oneOf(['empty'], {
    optional: true,
    description: 'Answers 200 with no body, for a sender that insists on it.',
  })
  galley_reply?: 'empty';
}

@ApiSchema({ name: 'RotateDto' })
export class RotateWebhookDto {
  @Field.text(SCHEDULE_RULES.secret)
  secret?: string;

  @Field.boolean({ optional: true, description: 'Changes only the secret. Default: false.' })
  keep_url: boolean = false;

  @Field.integer({
    min: 0,
    max: 7 * 24 * 3600,
    optional: true,
    description: 'How long the secret that is replaced stays good. Default: 0.',
  })
  old_secret_seconds = 0;
}
