import { Injectable } from '@nestjs/common';
import { Database, sql, type Statement } from '#platform/database';
import { type Lease, requireRowChanged } from '#platform/queue';
import { BatchLineValidator, type BatchRequest } from './batch-line-validator.js';
import type { BatchRow, LineError } from './batch.js';
import { linesOf } from './jsonl.js';

const MAX_ERRORS = 100;
const PAGE_LINES = 250;
const PAGE_CHARACTERS = 4_000_000;

export type StoredLine = BatchRequest & { readonly succeeded: boolean | null };

/** Stores a running batch's lines as rows, so that each line finishes with its own commit. */
@Injectable()
export class BatchLinesRepository {
  constructor(private readonly database: Database) {}

  /** Stores a file's requests. With any error, the batch is not to run. */
  async importFile(
    { id, url }: BatchRow,
    file: AsyncIterable<Buffer>,
    lease: Lease,
  ): Promise<{ total: number; errors: LineError[] }> {
    const check = new BatchLineValidator(url);
    const errors: LineError[] = [];
    const page = { requests: [] as BatchRequest[], size: 0 };
    let total = 0;
    const flush = (): Promise<void> => {
      const requests = page.requests.splice(0);
      const column = (name: keyof BatchRequest): unknown[] =>
        requests.map((request) => request[name]);
      page.size = 0;
      return lease.writeWhileHeld(sql`
        INSERT INTO batch_lines (batch_id, line, custom_id, content)
        SELECT ${id}, * FROM unnest(${column('line')}::integer[], ${column('custom_id')}::text[], ${column('content')}::text[])
        ON CONFLICT DO NOTHING`);
    };
    for await (const line of linesOf(file)) {
      const checked = check.validate(line);
      total++;
      if ('code' in checked) {
        if (errors.push(checked) === MAX_ERRORS || checked.code === 'too_many_requests') break;
      } else if (errors.length === 0) {
        page.size += checked.content.length;
        if (page.requests.push(checked) === PAGE_LINES || page.size > PAGE_CHARACTERS)
          await flush();
      }
    }
    await flush();
    if (total === 0)
      errors.push({
        code: 'empty_file',
        message: 'The file holds no request.',
        param: null,
        line: null,
      });
    return { total, errors };
  }

  /** In order, a page at a time. */
  async *streamMatchingLines(batchId: string, condition: Statement): AsyncGenerator<StoredLine> {
    for (let after = 0; ;) {
      const page = await this.database.query(sql<StoredLine>`
        SELECT line, custom_id, content, succeeded FROM (
          SELECT *, sum(octet_length(content)) OVER (ORDER BY line) - octet_length(content) AS size_before
          FROM (SELECT * FROM batch_lines WHERE batch_id = ${batchId} AND line > ${after} AND ${condition}
                ORDER BY line LIMIT ${PAGE_LINES}) AS page
        ) AS sized WHERE size_before < ${PAGE_CHARACTERS} ORDER BY line`);
      const last = page.at(-1);
      if (!last) return;
      yield* page;
      after = last.line;
    }
  }

  buildFinishLineSql(batchId: string, line: number, succeeded: boolean, output: string): Statement {
    return requireRowChanged(sql`
      UPDATE batch_lines SET succeeded = ${succeeded}, content = ${output}
      WHERE batch_id = ${batchId} AND line = ${line} AND succeeded IS NULL`);
  }

  buildDeleteSql(batchId: string): Statement {
    return sql`DELETE FROM batch_lines WHERE batch_id = ${batchId}`;
  }
}
