import { Injectable } from '@nestjs/common';
import { runAsSystem } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { makeUniqueSlug } from '#platform/text';
import { Member, MembersService, NOT_REMOVED, suspendedError } from '#tenancy/workspaces';
import { type Identity, type Organisation, roleOf } from './identity.js';

/** Creates the user, workspace and membership that a token needs. Concurrent requests are safe. */
@Injectable()
export class UserProvisioningService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly members: MembersService,
  ) {}

  /** Creates the user and their personal workspace, and accepts their invitations. */
  provisionUser({ userId, name, email, verifiedEmail }: Identity): Promise<void> {
    const called = (name ?? email?.split('@')[0])?.slice(0, 100).toWellFormed();
    return this.database.transaction(async (transaction) => {
      // This locks the user's row, so their other requests wait here and then find the rest done.
      await transaction.query(sql`
        INSERT INTO users (id, email, name) VALUES (${userId}, ${email}, ${name})
        ON CONFLICT (id) DO UPDATE SET email = coalesce(excluded.email, users.email),
          name = coalesce(excluded.name, users.name)`);
      await transaction.query(sql`
        WITH made AS (
          INSERT INTO workspaces (name, slug, plan, clerk_user_id)
          VALUES (${called ? `${called}'s workspace` : 'My workspace'},
            ${makeUniqueSlug(called ?? 'workspace')}, 'starter', ${userId})
          ON CONFLICT (clerk_user_id) DO NOTHING RETURNING id)
        INSERT INTO members (workspace_id, user_id, email, name, role)
        SELECT id, ${userId}, ${email}, ${name}, 'owner' FROM made`);
      await transaction.query(sql`
        WITH taken AS (
          DELETE FROM members WHERE user_id IS NULL AND email = ${verifiedEmail} RETURNING *)
        INSERT INTO members (workspace_id, id, user_id, email, role, created_at)
        OVERRIDING SYSTEM VALUE SELECT workspace_id, id, ${userId}, email, role, created_at FROM taken
        ON CONFLICT (user_id, workspace_id) DO UPDATE
          SET role = excluded.role, email = excluded.email, removed_at = NULL,
            org_role = NULL, org_role_at = NULL
          WHERE members.removed_at IS NOT NULL`);
    });
  }

  /** Creates the organisation's workspace, and the user's membership in it. */
  async provisionMembership(identity: Identity, organisation: Organisation): Promise<void> {
    const name = organisation.slug?.slice(0, 200) ?? 'Organisation';
    const [workspace] = await this.database.query(sql<{ id: string }>`
      INSERT INTO workspaces (name, slug, plan, clerk_org_id)
      SELECT ${name}, ${makeUniqueSlug(name)}, 'starter', ${organisation.id}
      WHERE EXISTS (SELECT FROM workspaces WHERE clerk_org_id = ${organisation.id}
        OR clerk_user_id = ${identity.userId} AND suspended_at IS NULL)
      ON CONFLICT (clerk_org_id) DO UPDATE SET clerk_org_id = excluded.clerk_org_id RETURNING id`);
    // A suspended user may not create a workspace, or each new organisation would be a fresh start.
    if (!workspace) throw suspendedError();
    await runAsSystem(workspace.id, 'sign-in', () => this.upsertMember(identity, organisation));
  }

  /** A workspace learns a member's name only once they have used it. */
  async syncMemberProfile(workspaceId: string, { userId, name, email }: Identity): Promise<void> {
    await this.database.query(sql`
      UPDATE members SET email = coalesce(${email}, email), name = coalesce(${name}, name)
      WHERE (user_id, workspace_id) = (${userId}, ${workspaceId})`);
  }

  private upsertMember({ userId, issuedAt }: Identity, organisation: Organisation): Promise<void> {
    return this.members.withMembersLock(async (transaction) => {
      const members = transaction.repository(Member);
      const member = await members.findOneBy({ userId });
      if (member?.removedAt || (member?.orgRoleAt && member.orgRoleAt > issuedAt)) return;
      // Clerk has no owners unless the operator defines them, so the first admin becomes one.
      const isHeir =
        roleOf(organisation) === 'admin' &&
        (member?.role === 'owner' || !(await members.existsBy({ ...NOT_REMOVED, role: 'owner' })));
      const role = isHeir ? 'owner' : roleOf(organisation);
      const fields = { role, orgRole: organisation.role, orgRoleAt: issuedAt };
      if (!member) await this.members.requireCapacity(transaction);
      await (member
        ? members.update({ id: member.id }, fields)
        : members.insert({ userId, ...fields }));
    });
  }
}
