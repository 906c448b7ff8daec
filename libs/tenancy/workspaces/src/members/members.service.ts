import { Injectable } from '@nestjs/common';
import { IsNull, Not } from 'typeorm';
import { currentContext, type Role } from '#platform/context';
import { Database, type Transaction } from '#platform/database';
import {
  ApiError,
  entityRows,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { requireRoleTo } from '#tenancy/access';
import { ApiKey } from '../keys/api-key.entity.js';
import { PlanLimitsService } from '../plans/plan-limits.service.js';
import { Workspace } from '../workspace.entity.js';
import type { AddMemberDto } from './member.dto.js';
import { Member } from './member.entity.js';
import { memberView, type MemberView } from './member.view.js';

export const NOT_REMOVED = { removedAt: IsNull() };
/** Someone who is added again may have left the organisation, so their role there is cleared. */
const FRESH = { removedAt: null, orgRole: null, orgRoleAt: null };

function requireToGrant(role: Role): void {
  requireRoleTo(role, 'make a member');
  const { scopes, expiresAt } = currentContext();
  if (!scopes && !expiresAt) return;
  throw new ApiError(
    'permission_denied',
    'A member has neither scopes nor an expiry, so a key with one cannot grant a role.',
  );
}

async function requireAnotherOwner(transaction: Transaction, member: Member): Promise<void> {
  if (member.role !== 'owner' || member.userId === null) return;
  const others = {
    ...NOT_REMOVED,
    role: 'owner',
    id: Not(member.id),
    userId: Not(IsNull()),
  } as const;
  if (await transaction.repository(Member).existsBy(others)) return;
  throw new ApiError('invalid_state', 'This is the last owner. Make another one first.');
}

/**
 * An organisation's owner is just its first admin in Clerk. If that one leaves, another admin must
 * be able to remove them, and then becomes the owner.
 */
async function isFellowAdmin(transaction: Transaction, member: Member): Promise<boolean> {
  const { type, id: userId } = currentContext().actor;
  if (type !== 'user' || member.orgRole !== 'admin' || member.userId === userId) return false;
  return transaction.repository(Member).existsBy({ ...NOT_REMOVED, userId, orgRole: 'admin' });
}

/** `ref` is a member's id or their user's. */
async function find(transaction: Transaction, ref: string): Promise<Member> {
  const which = /^\d{1,9}$/.test(ref) ? { id: Number(ref) } : { userId: ref };
  const member = await transaction.repository(Member).findOneBy({ ...which, ...NOT_REMOVED });
  if (!member) throw notFound('member', ref);
  return member;
}

@Injectable()
export class MembersService {
  constructor(
    private readonly database: Database,
    private readonly plan: PlanLimitsService,
  ) {}

  list(query: PageQuery): Promise<Page<MemberView>> {
    return paginate(query, entityRows(this.database, Member, { where: NOT_REMOVED }), memberView);
  }

  add({ user_id, email, role }: AddMemberDto): Promise<MemberView> {
    if ((user_id === undefined) === (email === undefined)) {
      throw invalidRequest('user_id', 'or email is required, and only one of them');
    }
    requireToGrant(role);
    const who = email === undefined ? { userId: user_id } : { email: email.toLowerCase() };
    return this.withMembersLock(async (transaction) => {
      const members = transaction.repository(Member);
      if (await members.existsBy({ ...who, ...NOT_REMOVED })) {
        throw new ApiError('conflict', 'They are a member already. Change their role with PUT.');
      }
      await this.requireCapacity(transaction);
      const removed = user_id === undefined ? null : await members.findOneBy(who);
      if (removed) await members.update({ id: removed.id }, { ...FRESH, role });
      else await members.insert({ ...who, role });
      return memberView(await members.findOneByOrFail({ ...who, ...NOT_REMOVED }));
    });
  }

  setRole(ref: string, role: Role): Promise<MemberView> {
    return this.withMembersLock(async (transaction) => {
      const member = await find(transaction, ref);
      requireRoleTo(member.role, 'change a member');
      requireToGrant(role);
      if (role !== 'owner') await requireAnotherOwner(transaction, member);
      await transaction.repository(Member).update({ id: member.id }, { role });
      return memberView({ ...member, role });
    });
  }

  remove(ref: string): Promise<void> {
    return this.withMembersLock(async (transaction) => {
      const member = await find(transaction, ref);
      const { id, userId } = member;
      if (!(await isFellowAdmin(transaction, member))) {
        requireRoleTo(member.role, 'remove a member');
        await requireAnotherOwner(transaction, member);
      }
      const members = transaction.repository(Member);
      if (userId === null) {
        await members.delete({ id });
        return;
      }
      if (await transaction.repository(Workspace).existsBy({ clerkUserId: userId })) {
        throw new ApiError('invalid_state', 'This is their personal workspace. Change their role.');
      }
      const now = new Date();
      await members.update({ id }, { removedAt: now, email: null, name: null });
      const theirKeys = { userId, revokedAt: IsNull() };
      await transaction.repository(ApiKey).update(theirKeys, { revokedAt: now });
    });
  }

  requireCapacity(transaction: Transaction): Promise<void> {
    return this.plan.requireCapacityFor('members', transaction, () =>
      transaction.repository(Member).countBy(NOT_REMOVED),
    );
  }

  /** Serialises changes to members, so that two owners cannot each remove the other. */
  withMembersLock<T>(change: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.database.transaction(async (transaction) => {
      await transaction.advisoryLock('members');
      return change(transaction);
    });
  }
}
