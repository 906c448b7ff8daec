import { type Database, identifier, sql, type Statement } from '#platform/database';
import type { JobKey, JobKind, JobRow } from './job-kind.js';
import type { Lease } from './lease.js';

/** Claims and renews the current workspace's jobs of one kind. */
export class JobRepository<Row extends JobRow> {
  /** An SQL expression: the `due_at` of a job that is leased now. */
  readonly leaseEnd: Statement;
  private readonly table: Statement;
  private readonly key: Statement;
  private readonly claimedColumns: Statement;

  constructor(
    private readonly database: Database,
    kind: JobKind,
    leaseSeconds: number,
  ) {
    this.table = identifier(kind.table);
    this.key = identifier(kind.key);
    this.claimedColumns = kind.claimedColumns ?? sql`*`;
    this.leaseEnd = sql`now() + make_interval(secs => ${leaseSeconds})`;
  }

  /** Leases the jobs that have been due longest, including those whose worker has died. */
  claim(count: number, except: JobKey[]): Promise<Row[]> {
    return this.database.write(sql<Row>`
      UPDATE ${this.table}
      SET lease_token = gen_random_uuid(), due_at = ${this.leaseEnd}, revision = revision + 1,
          interruptions = interruptions + (lease_token IS NOT NULL)::integer
      WHERE ${this.key} = ANY(ARRAY(
        SELECT ${this.key} FROM ${this.table}
        WHERE due_at <= now() AND ${this.key} <> ALL(${except})
        ORDER BY due_at LIMIT ${count} FOR NO KEY UPDATE SKIP LOCKED))
      RETURNING ${this.claimedColumns}`);
  }

  /** Returns the tokens of the leases that are still held. */
  async renewLeases(leases: Lease[]): Promise<Set<string | null>> {
    const rows = await this.database.writeUrgently(sql<Pick<JobRow, 'lease_token'>>`
      UPDATE ${this.table} SET due_at = ${this.leaseEnd}
      WHERE ${this.key} = ANY(${leases.map(({ key }) => key)})
        AND lease_token = ANY(${leases.map(({ token }) => token)})
      RETURNING lease_token`);
    return new Set(rows.map((row) => row.lease_token));
  }
}
