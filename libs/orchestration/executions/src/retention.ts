import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { sql } from '#platform/database';
import { Housekeeping } from '#platform/queue';

/** Forgets runs that ended longer ago than the operator wants history kept. */
@Injectable()
export class Retention {
  constructor({ engine: { historyDays } }: Config, housekeeping: Housekeeping) {
    if (historyDays === undefined) return;
    housekeeping.expire(
      'executions',
      sql`completed_at < now() - make_interval(days => ${historyDays})`,
    );
  }
}
