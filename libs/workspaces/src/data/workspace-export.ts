import { Injectable, StreamableFile } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Config, VERSION } from '#config';
import { currentContext, currentWorkspaceId } from '#context';
import { Database, identifier, joined, sql, type Transaction } from '#database';
import { ApiError } from '#http';
import { Workspace } from '../workspace.entity.js';
import { workspaceView } from '../workspace.view.js';
import { TENANT_TABLES } from './tenant-tables.js';

/** Each holds one of the pool's connections while it reads. */
const MAX_AT_ONCE = 2;

/** One cursor reads all tables, so they are all of the same moment. A null row opens a table. */
async function* tablesAsJson(transaction: Transaction): AsyncGenerator<string> {
  const tables = (await transaction.query(TENANT_TABLES)).filter(
    (table) => table.exported_columns.length > 0,
  );
  const selects = tables.map(
    ({ name, exported_columns }) => sql`
      SELECT NULL::text AS json UNION ALL
      SELECT row_to_json(exported.*)::text FROM (
        SELECT ${joined(exported_columns.map(identifier), ', ')} FROM ${identifier(name)}
        WHERE workspace_id = current_workspace()) exported`,
  );
  await transaction.query(
    sql`DECLARE export NO SCROLL CURSOR FOR ${joined(selects, ' UNION ALL ')}`,
  );
  let opened = 0;
  let comma = '';
  for (;;) {
    const rows = await transaction.query(sql<{ json: string | null }>`FETCH 50 FROM export`);
    if (rows.length === 0) break;
    let text = '';
    for (const { json } of rows) {
      if (json !== null) text += `${comma}\n${json}`;
      else text += `${opened > 0 ? '],' : ''}\n${JSON.stringify(tables[opened++]?.name)}:[`;
      comma = json === null ? '' : ',';
    }
    yield text;
  }
  yield ']';
}

/** The current workspace as one JSON document, of any size. */
@Injectable()
export class WorkspaceExport {
  private readonly reading = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly config: Config,
  ) {}

  async create(): Promise<StreamableFile> {
    const { workspaceId: id, scopes } = currentContext();
    if (scopes) {
      throw new ApiError(
        'permission_denied',
        'An export holds everything. Use a key without scopes.',
      );
    }
    if (this.reading.has(id) || this.reading.size >= MAX_AT_ONCE) {
      const message = 'Another export is being made. Try again in a moment.';
      throw new ApiError('capacity_exceeded', message, { retryAfterSeconds: 5 });
    }
    this.reading.add(id);
    try {
      const spool = await this.spooled();
      return new StreamableFile(spool.createReadStream({ start: 0 }), {
        type: 'application/json; charset=utf-8',
        disposition: `attachment; filename="workspace-${id}.json"`,
        length: (await spool.stat()).size,
      });
    } finally {
      this.reading.delete(id);
    }
  }

  /** On disk, so that a slow reader holds no connection; nameless, so that a crash leaves none. */
  private async spooled(): Promise<FileHandle> {
    const path = join(this.config.server.dataDir, `export-${randomUUID()}`);
    const spool = await open(path, 'wx+', 0o600);
    try {
      await rm(path);
      await this.database.transaction(async (transaction) => {
        for await (const text of this.rowsAsJson(transaction)) await spool.appendFile(text);
      });
      return spool;
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  private async *rowsAsJson(transaction: Transaction): AsyncGenerator<string> {
    const id = currentWorkspaceId();
    const workspace = workspaceView(
      await transaction.repository(Workspace).findOneByOrFail({ id }),
    );
    const head = {
      format: 'galley-workspace',
      version: VERSION,
      exported_at: new Date(),
      workspace,
    };
    yield `${JSON.stringify(head).slice(0, -1)},\n"tables":{`;
    yield* tablesAsJson(transaction);
    yield '}}\n';
  }
}
