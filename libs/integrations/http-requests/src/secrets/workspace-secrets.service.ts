import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import {
  Database,
  sql,
  Transaction,
  WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import {
  ApiError,
  invalidRequest,
  notFound,
  type Page,
  PageQuery,
  paginate,
  sqlRows,
} from '#platform/http';
import { SecretBox } from '#platform/secrets';
import { SECRET_NAME, SecretView, SetSecretDto } from './secret.dto.js';

const MAX_SECRETS = 200;
const SHOWN = sql`name, allowed_hosts, created_at, updated_at`;

export interface WorkspaceSecret {
  readonly name: string;
  readonly value: string;
  readonly allowed_hosts: readonly string[];
}

/** A workspace's credentials for outside APIs. Only `HttpRequestSender` reads their values. */
@Injectable()
export class WorkspaceSecretsService {
  private readonly decrypted: WorkspaceCache<WorkspaceSecret[]>;

  constructor(
    private readonly database: Database,
    private readonly box: SecretBox,
    caches: WorkspaceCacheFactory,
  ) {
    this.decrypted = caches.create('secrets');
  }

  /** The hosts cannot be changed without the value, so nobody can redirect a secret that they lack. */
  set(name: string, { value, allowed_hosts }: SetSecretDto): Promise<SecretView> {
    if (!SECRET_NAME.test(name)) {
      throw invalidRequest(
        'name',
        'must have up to 64 letters, digits, _ and -, and start with a letter',
      );
    }
    const sealed = this.box.encrypt(value, currentWorkspaceId());
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock('secrets');
      const [saved] = await transaction.query(sql<SecretView>`
        INSERT INTO secrets (name, value, allowed_hosts)
        SELECT ${name}, ${sealed}, ${allowed_hosts}
        WHERE (SELECT count(*) FROM secrets WHERE name <> ${name}) < ${MAX_SECRETS}
        ON CONFLICT (workspace_id, name) DO UPDATE
          SET value = excluded.value, allowed_hosts = excluded.allowed_hosts, updated_at = now()
        RETURNING ${SHOWN}`);
      if (!saved) {
        throw new ApiError(
          'plan_limit_reached',
          `A workspace has up to ${MAX_SECRETS} secrets. Delete one first.`,
        );
      }
      await this.decrypted.clearOnCommit(transaction);
      return saved;
    });
  }

  list(query: PageQuery): Promise<Page<SecretView>> {
    return paginate(
      query,
      sqlRows(this.database, sql`name`, sql<SecretView>`SELECT ${SHOWN} FROM secrets`),
    );
  }

  async get(name: string): Promise<SecretView> {
    const secret = await this.database.lookup(
      sql<SecretView>`SELECT ${SHOWN} FROM secrets WHERE name = ${name}`,
    );
    if (!secret) throw notFound('secret', name);
    return secret;
  }

  delete(name: string): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const deleted = await transaction.query(
        sql`DELETE FROM secrets WHERE name = ${name} RETURNING 1`,
      );
      if (deleted.length === 0) throw notFound('secret', name);
      await this.decrypted.clearOnCommit(transaction);
    });
  }

  /** The hosts of each secret, by its name. */
  async listAllowedHosts(transaction: Transaction): Promise<Map<string, string[]>> {
    const rows = await transaction.query(sql<SecretView>`SELECT ${SHOWN} FROM secrets`);
    return new Map(rows.map(({ name, allowed_hosts }) => [name, allowed_hosts]));
  }

  loadValues(): Promise<WorkspaceSecret[]> {
    return this.decrypted.getOrLoad('all', async () => {
      const rows = await this.database.query(
        sql<WorkspaceSecret>`SELECT name, value, allowed_hosts FROM secrets`,
      );
      return rows.map((row) => ({
        ...row,
        value: this.box.decrypt(row.value, currentWorkspaceId()),
      }));
    });
  }
}
