import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Injectable, StreamableFile } from '@nestjs/common';
import { Config, VERSION } from '#platform/config';
import { currentContext, currentWorkspaceId } from '#platform/context';
import { Database, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { FileStore } from '#platform/storage';
import { Workspace } from '../workspace.entity.js';
import { workspaceView } from '../workspace.view.js';
import { filesAsJson } from './files-as-json.js';
import { tablesAsJson } from './tables-as-json.js';

/** Each export holds one of the pool's connections while it reads. */
const MAX_AT_ONCE = 2;

/** The current workspace as one JSON document, of any size. */
@Injectable()
export class WorkspaceExportService {
  private readonly reading = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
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
      const spool = await this.writeTempFile();
      return new StreamableFile(spool.createReadStream({ start: 0 }), {
        type: 'application/json; charset=utf-8',
        disposition: `attachment; filename="workspace-${id}.json"`,
        length: (await spool.stat()).size,
      });
    } finally {
      this.reading.delete(id);
    }
  }

  /**
   * Writes to disk, so that a slow client holds no connection. The file is unlinked, so a crash
   * leaves none.
   */
  private async writeTempFile(): Promise<FileHandle> {
    const path = join(this.config.server.dataDir, `export-${randomUUID()}`);
    const spool = await open(path, 'wx+', 0o600);
    try {
      await rm(path);
      await this.database.transaction(async (transaction) => {
        for await (const text of this.rowsAsJson(transaction)) await spool.appendFile(text);
      });
      await spool.appendFile('"files":{');
      for await (const text of filesAsJson(this.files)) await spool.appendFile(text);
      await spool.appendFile('}}\n');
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
    yield '},\n';
  }
}
