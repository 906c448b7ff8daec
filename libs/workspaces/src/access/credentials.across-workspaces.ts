import { Injectable } from '@nestjs/common';
import type { RequestContext, Role } from '#context';
import { AcrossWorkspaces, sql } from '#database';
import { digestOf } from '#secrets';

interface KeyRow {
  id: number;
  workspace_id: string;
  role: Role;
}

/** Finds the workspace behind a credential. Nothing is cached, so a change applies at once. */
@Injectable()
export class Credentials {
  constructor(private readonly database: AcrossWorkspaces) {}

  async contextOfKey(key: string): Promise<RequestContext | undefined> {
    const row = await this.database.lookup(sql<KeyRow>`
      SELECT id, workspace_id, role FROM api_keys WHERE key_digest = ${digestOf(key)}`);
    if (!row) return undefined;
    const actor = { type: 'api_key', id: String(row.id) } as const;
    return { workspaceId: row.workspace_id, actor, role: row.role };
  }

  /** `name` is a workspace's id or slug. */
  async contextOfOperatorIn(name: string): Promise<RequestContext | undefined> {
    const row = await this.database.lookup(sql<{ id: string }>`
      SELECT id FROM workspaces WHERE ${name.toLowerCase()} IN (id::text, slug)`);
    return row && { workspaceId: row.id, actor: { type: 'operator', id: 'key' }, role: 'owner' };
  }
}
