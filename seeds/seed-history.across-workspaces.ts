import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, json, sql, type Transaction } from '#platform/database';

/** Remembers what has been seeded, so that what an operator has deleted does not come back. */
@Injectable()
export class SeedHistoryRepository {
  constructor(private readonly database: AcrossWorkspaces) {}

  async read<Entry>(seed: string): Promise<Entry | undefined> {
    const [row] = await this.database.query(sql<{ value: Entry }>`
      SELECT value FROM installation WHERE name = ${`seed:${seed}`}`);
    return row?.value;
  }

  async write(
    seed: string,
    entry: object,
    writer: Pick<Transaction, 'query'> = this.database,
  ): Promise<void> {
    await writer.query(sql`
      INSERT INTO installation VALUES (${`seed:${seed}`}, ${json(entry)})
      ON CONFLICT (name) DO UPDATE SET value = excluded.value`);
  }
}
