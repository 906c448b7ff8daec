import { Field } from '#http';

class TriggerConfigDto {
  @Field.oneOf(['custom'], { optional: true })
  source = 'custom';
}

export class ScheduleDto {
  @Field.oneOf(['manual', 'trigger'])
  type!: 'manual' | 'trigger';

  @Field.nested(TriggerConfigDto, { optional: true })
  trigger_config?: TriggerConfigDto;

  @Field.text({ min: 1, max: 64, optional: true, description: 'Set by the server.' })
  webhook_id?: string;
}
