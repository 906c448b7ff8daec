import { ApiProperty } from '@nestjs/swagger';
import { SCHEDULE_RULES } from '#orchestration/recipes';
import { Field, invalidRequest } from '#platform/http';
import { CronTimetable } from './cron-timetable.js';
import { findStepWarnings } from './step-warnings.js';

export class CronPreviewDto {
  @Field.text(SCHEDULE_RULES.cronExpression)
  cron_expression!: string;

  @Field.text(SCHEDULE_RULES.timezone)
  timezone = 'UTC';

  @Field.time({ optional: true, description: 'The runs after this time are listed. Default: now.' })
  from?: Date;

  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 5.' })
  count = 5;
}

export class CronWarningView {
  @ApiProperty() code!: string;
  @ApiProperty() param!: string;
  @ApiProperty() message!: string;
}

export class CronPreviewView {
  @ApiProperty({ type: [Date] }) next_runs!: Date[];
  @ApiProperty({ type: [CronWarningView], description: 'What is allowed, but probably a mistake.' })
  warnings!: CronWarningView[];
}

export async function previewOf(request: CronPreviewDto): Promise<CronPreviewView> {
  const timetable = await CronTimetable.parse(request.cron_expression, request.timezone);
  let time = request.from?.getTime() ?? Date.now();
  if (time < 0 || time >= Date.UTC(3000)) throw invalidRequest('from', 'must be from 1970 to 2999');
  const next = (): Date => new Date((time = timetable.findNextTimeAfter(time)));
  const warnings = findStepWarnings(request.cron_expression).map((message) => ({
    code: 'uneven_step',
    param: 'cron_expression',
    message,
  }));
  return { next_runs: Array.from({ length: request.count }, next), warnings };
}
