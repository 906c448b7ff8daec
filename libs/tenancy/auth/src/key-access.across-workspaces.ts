import { Injectable } from '@nestjs/common';
import { hasRoleAtLeast, type Role } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { ApiError, notFound } from '#platform/http';
import { sha256Hex } from '#platform/secrets';
import type { Subscription } from '#tenancy/workspaces';
import type { WorkspaceAccess } from './workspace-access.js';

export const OPERATOR = { type: 'operator', id: 'key' } as const;

interface KeyRow extends Subscription {
  id: number;
  workspace_id: string;
  role: Role;
  scopes: string[] | null;
  user_id: string | null;
  member_role: Role | null;
  expires_at: Date | null;
  revoked: boolean;
  expired: boolean | null;
  seen_lately: boolean | null;
  suspended: boolean;
}

function refusalOf(row: KeyRow): string | undefined {
  if (row.revoked || (row.user_id !== null && !row.member_role)) return 'has been revoked';
  return row.expired ? 'has expired' : undefined;
}

/** Finds the workspace and rights of an API key. Nothing is cached, so a change applies at once. */
@Injectable()
export class KeyAccessService {
  constructor(private readonly database: AcrossWorkspaces) {}

  /** A key belongs to one workspace, so whichever one the request names, it gets that one. */
  async findApiKeyAccess(key: string): Promise<WorkspaceAccess> {
    const row = await this.database.lookup(sql<KeyRow>`
      SELECT k.id, k.workspace_id, k.role, scopes, k.user_id, m.role AS member_role, expires_at,
        revoked_at IS NOT NULL AS revoked, expires_at <= now() AS expired,
        last_used_at > now() - interval '1 minute' AS seen_lately,
        plan, plan_limits, suspended_at IS NOT NULL AS suspended
      FROM api_keys k
      JOIN workspaces w ON w.id = k.workspace_id
      LEFT JOIN members m
        ON (m.user_id, m.workspace_id) = (k.user_id, k.workspace_id) AND removed_at IS NULL
      WHERE key_digest = ${sha256Hex(key)}`);
    if (!row) throw new ApiError('authentication_error', 'This key is not valid. Check it.');
    const refusal = refusalOf(row);
    if (refusal) throw new ApiError('authentication_error', `This key ${refusal}. Use another.`);
    if (!row.seen_lately) {
      await this.database.write(sql`UPDATE api_keys SET last_used_at = now() WHERE id = ${row.id}`);
    }
    const { role, member_role } = row;
    const context = {
      workspaceId: row.workspace_id,
      actor: { type: 'api_key', id: String(row.id) } as const,
      role: member_role && hasRoleAtLeast(role, member_role) ? member_role : role,
      userId: row.user_id ?? undefined,
      scopes: row.scopes ?? undefined,
      expiresAt: row.expires_at ?? undefined,
    };
    return { context, subscription: row, suspended: row.suspended };
  }

  /**
   * `name` is a workspace's id or slug. Its suspension and rate limit do not apply to the operator.
   */
  async findOperatorAccess(name: string | undefined): Promise<WorkspaceAccess> {
    if (!name) {
      const message = "With the operator's key, name a workspace in X-Workspace-Id.";
      throw new ApiError('invalid_request', message, { param: 'X-Workspace-Id' });
    }
    const row = await this.database.lookup(sql<{ id: string }>`
      SELECT id FROM workspaces WHERE ${name} IN (id::text, slug)`);
    if (!row) throw notFound('workspace', name);
    return {
      context: { workspaceId: row.id, actor: OPERATOR, role: 'owner', isPlatformAdmin: true },
      subscription: { plan: 'unlimited', plan_limits: {} },
      suspended: false,
    };
  }
}
