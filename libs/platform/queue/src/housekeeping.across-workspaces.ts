import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { AcrossWorkspaces, identifier, sql, type Statement } from '#platform/database';
import { Logger } from '#platform/observability';

const SWEEP_MILLISECONDS = 3_600_000;
const BATCH = 2000;

/** Deletes rows that have outlived their use: at the start, and every hour. Any process may. */
@Injectable()
export class Housekeeping implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly rules: { table: string; expired: Statement }[] = [];
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly logger: Logger,
  ) {}

  /** `expired` is a condition on the table's rows. Call it from a constructor. */
  expire(table: string, expired: Statement): void {
    this.rules.push({ table, expired });
  }

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => void this.sweep(), SWEEP_MILLISECONDS);
    void this.sweep();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async sweep(): Promise<void> {
    for (const { table, expired } of this.rules) {
      try {
        // In batches, so that no transaction holds many locks for long.
        while (this.timer && (await this.deleteSome(identifier(table), expired)) === BATCH);
      } catch (err) {
        this.logger.warn({ err, table }, 'cannot delete expired rows');
      }
    }
  }

  private async deleteSome(table: Statement, expired: Statement): Promise<number> {
    const rows = await this.database.query(sql`
      DELETE FROM ${table} WHERE ctid = ANY(ARRAY(
        SELECT ctid FROM ${table} WHERE ${expired} LIMIT ${BATCH} FOR UPDATE SKIP LOCKED))
      RETURNING 1`);
    return rows.length;
  }
}
