import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { AcrossWorkspaces, identifier, sql, type Statement } from '#platform/database';
import { Logger } from '#platform/observability';

const SWEEP_MILLISECONDS = 3_600_000;
const BATCH = 2000;

/** Deletes expired rows, at the start and then every hour. Every process does so. */
@Injectable()
export class RetentionService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly rules: { table: string; expired: Statement }[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly logger: Logger,
  ) {}

  /** `expired` is a condition on the table's rows. Call it from a constructor. */
  addExpiryRule(table: string, expired: Statement): void {
    this.rules.push({ table, expired });
  }

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => void this.deleteExpired(), SWEEP_MILLISECONDS);
    void this.deleteExpired();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async deleteExpired(): Promise<void> {
    for (const { table, expired } of this.rules) {
      try {
        // In batches, so that no transaction holds many locks for long.
        while (this.timer && (await this.deleteBatch(identifier(table), expired)) === BATCH);
      } catch (err) {
        this.logger.warn({ err, table }, 'cannot delete expired rows');
      }
    }
  }

  private async deleteBatch(table: Statement, expired: Statement): Promise<number> {
    const rows = await this.database.query(sql`
      DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM ${table} WHERE ${expired} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))
      RETURNING 1`);
    return rows.length;
  }
}
