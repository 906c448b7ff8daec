import { Injectable } from '@nestjs/common';
import type { Role } from '#platform/context';
import { AcrossWorkspaces, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import type { Subscription } from '#tenancy/workspaces';
import type { WorkspaceAccess } from '../workspace-access.js';
import { type Identity, roleOf } from './identity.js';
import { UserProvisioningService } from './user-provisioning.across-workspaces.js';

interface Profile {
  email: string | null;
  name: string | null;
}

interface Membership extends Subscription, Profile {
  workspace_id: string;
  role: Role;
  org_role: string | null;
  removed: boolean;
  suspended: boolean;
  is_named: boolean | null;
  is_personal: boolean | null;
  /** Whether it is the workspace of the organisation that the token names. */
  is_shared: boolean | null;
  has_owner: boolean;
}

interface Account extends Profile {
  is_platform_admin: boolean;
  invited: boolean;
  /** Only the memberships that this request could use. */
  memberships: Membership[];
}

/** Clerk does not tell us who leaves an organisation, so each token must name it again. */
function isUsable({ removed, org_role, is_shared }: Membership): boolean {
  return !removed && (org_role === null || is_shared === true);
}

function profileMatches(profile: Profile, { email, name }: Identity): boolean {
  return (email ?? profile.email) === profile.email && (name ?? profile.name) === profile.name;
}

function isProvisioned(account: Account | undefined, identity: Identity): boolean {
  if (!account || account.invited || !profileMatches(account, identity)) return false;
  return account.memberships.some(({ is_personal }) => is_personal);
}

function hasJoined(account: Account | undefined, { organisation }: Identity): boolean {
  if (!organisation) return true;
  const shared = account?.memberships.find(({ is_shared }) => is_shared);
  if (!shared || shared.removed) return shared !== undefined;
  const isHeir = !shared.has_owner && roleOf(organisation) === 'admin';
  return shared.org_role === organisation.role && !isHeir;
}

function toWorkspaceAccess(
  { userId }: Identity,
  account: Account,
  membership: Membership,
): WorkspaceAccess {
  const context = {
    workspaceId: membership.workspace_id,
    actor: { type: 'user', id: userId } as const,
    role: membership.role,
    userId,
    isPlatformAdmin: account.is_platform_admin,
  };
  return { context, subscription: membership, suspended: membership.suspended };
}

/**
 * Finds the workspace and rights of a signed-in user. Nothing is cached, so a change applies at
 * once.
 */
@Injectable()
export class UserAccessService {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly provisioning: UserProvisioningService,
  ) {}

  /** Picks the named workspace if they may use it, else their organisation's, else their own. */
  async resolveAccess(identity: Identity, named?: string): Promise<WorkspaceAccess> {
    const account = await this.findOrProvisionAccount(identity, named);
    const usable = account?.memberships.filter(isUsable) ?? [];
    const membership =
      usable.find(({ is_named }) => is_named) ??
      usable.find(({ is_shared }) => is_shared) ??
      usable.find(({ is_personal }) => is_personal);
    if (!account || !membership) {
      throw new ApiError('conflict', 'Your workspace has just been deleted. Try again.');
    }
    if (!profileMatches(membership, identity)) {
      await this.provisioning.syncMemberProfile(membership.workspace_id, identity);
    }
    return toWorkspaceAccess(identity, account, membership);
  }

  async findWorkspaceAccess(
    identity: Identity,
    workspaceId: string,
  ): Promise<WorkspaceAccess | undefined> {
    const account = await this.findAccount(identity, workspaceId);
    const membership = account?.memberships.filter(isUsable).find(({ is_named }) => is_named);
    return account && membership && toWorkspaceAccess(identity, account, membership);
  }

  private async findOrProvisionAccount(
    identity: Identity,
    named?: string,
  ): Promise<Account | undefined> {
    let account = await this.findAccount(identity, named);
    if (!isProvisioned(account, identity)) {
      await this.provisioning.provisionUser(identity);
      account = await this.findAccount(identity, named);
    }
    if (!identity.organisation || hasJoined(account, identity)) return account;
    try {
      await this.provisioning.provisionMembership(identity, identity.organisation);
    } catch (error) {
      // A full organisation does not keep them out of another workspace that they asked for.
      const goesElsewhere = account?.memberships.filter(isUsable).some(({ is_named }) => is_named);
      if (!(error instanceof ApiError && goesElsewhere)) throw error;
    }
    return this.findAccount(identity, named);
  }

  private findAccount(identity: Identity, named: string | undefined): Promise<Account | undefined> {
    return this.database.lookup(sql<Account>`
      SELECT email, name, is_platform_admin,
        EXISTS (SELECT FROM members WHERE user_id IS NULL AND email = ${identity.verifiedEmail})
          AS invited,
        (SELECT coalesce(json_agg(place), '[]') FROM (
          SELECT workspace_id, role, org_role, m.email, m.name, plan, plan_limits,
            removed_at IS NOT NULL AS removed, suspended_at IS NOT NULL AS suspended,
            ${named} IN (w.id::text, slug) AS is_named, clerk_user_id = users.id AS is_personal,
            clerk_org_id = ${identity.organisation?.id} AS is_shared,
            EXISTS (SELECT FROM members WHERE workspace_id = w.id AND role = 'owner'
              AND removed_at IS NULL) AS has_owner
          FROM members m JOIN workspaces w ON w.id = workspace_id WHERE user_id = users.id
        ) place WHERE is_named OR is_personal OR is_shared) AS memberships
      FROM users WHERE id = ${identity.userId}`);
  }
}
