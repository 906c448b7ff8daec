import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { sql } from '#platform/database';
import { RetentionService } from '#platform/queue';

/** Deletes runs that ended more than `GALLEY_HISTORY_DAYS` ago. */
@Injectable()
export class ExecutionRetentionService {
  constructor({ engine: { historyDays } }: Config, retention: RetentionService) {
    if (historyDays === undefined) return;
    retention.addExpiryRule(
      'executions',
      sql`depth = 0 AND completed_at < now() - make_interval(days => ${historyDays})`,
    );
  }
}
