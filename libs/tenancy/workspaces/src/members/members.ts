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
import { requireToHold } from '#tenancy/access';
import { ApiKey } from '../keys/api-key.entity.js';
import { PlanLimits } from '../plans/plan-limits.js';
import { Workspace } from '../workspace.entity.js';
import type { AddMemberDto } from './member.dto.js';
import { Member } from './member.entity.js';
import { memberView, type MemberView } from './member.view.js';

export const PRESENT = { removedAt: IsNull() };
/** One who is added again may have left the organisation, so nothing of it is remembered. */
const FRESH = { removedAt: null, orgRole: null, orgRoleAt: null };

function requireToGrant(role: Role): void {
  requireToHold(role, 'make a member');
  const { scopes, expiresAt } = currentContext();
  if (!scopes && !expiresAt) return;
  throw new ApiError(
    'permission_denied',
    'A member has neither scopes nor an expiry, so a key with one cannot grant a role.',
  );
}

async function requireAnotherOwner(transaction: Transaction, member: Member): Promise<void> {
  if (member.role !== 'owner' || member.userId === null) return;
  const others = { ...PRESENT, role: 'owner', id: Not(member.id), userId: Not(IsNull()) } as const;
  if (await transaction.repository(Member).existsBy(others)) return;
  throw new ApiError('invalid_state', 'This is the last owner. Make another one first.');
}

/**
 * An organisation's owner here is only the first of its admins in Clerk. When that one has left,
 * another must be able to remove them, and is then the heir.
 */
async function isFellowAdmin(transaction: Transaction, member: Member): Promise<boolean> {
  const { type, id: userId } = currentContext().actor;
  if (type !== 'user' || member.orgRole !== 'admin' || member.userId === userId) return false;
  return transaction.repository(Member).existsBy({ ...PRESENT, userId, orgRole: 'admin' });
}

/** `ref` is a member's id or their user's. */
async function find(transaction: Transaction, ref: string): Promise<Member> {
  const which = /^\d{1,9}$/.test(ref) ? { id: Number(ref) } : { userId: ref };
  const member = await transaction.repository(Member).findOneBy({ ...which, ...PRESENT });
  if (!member) throw notFound('member', ref);
  return member;
}

@Injectable()
export class Members {
  constructor(
    private readonly database: Database,
    private readonly plan: PlanLimits,
  ) {}

  list(query: PageQuery): Promise<Page<MemberView>> {
    return paginate(query, entityRows(this.database, Member, { where: PRESENT }), memberView);
  }

  add({ user_id, email, role }: AddMemberDto): Promise<MemberView> {
    if ((user_id === undefined) === (email === undefined)) {
      throw invalidRequest('user_id', 'or email is required, and only one of them');
    }
    requireToGrant(role);
    const who = email === undefined ? { userId: user_id } : { email: email.toLowerCase() };
    return this.oneAtATime(async (transaction) => {
      const members = transaction.repository(Member);
      if (await members.existsBy({ ...who, ...PRESENT })) {
        throw new ApiError('conflict', 'They are a member already. Change their role with PUT.');
      }
      await this.requireRoom(transaction);
      const removed = user_id === undefined ? null : await members.findOneBy(who);
      if (removed) await members.update({ id: removed.id }, { ...FRESH, role });
      else await members.insert({ ...who, role });
      return memberView(await members.findOneByOrFail({ ...who, ...PRESENT }));
    });
  }

  setRole(ref: string, role: Role): Promise<MemberView> {
    return this.oneAtATime(async (transaction) => {
      const member = await find(transaction, ref);
      requireToHold(member.role, 'change a member');
      requireToGrant(role);
      if (role !== 'owner') await requireAnotherOwner(transaction, member);
      await transaction.repository(Member).update({ id: member.id }, { role });
      return memberView({ ...member, role });
    });
  }

  remove(ref: string): Promise<void> {
    return this.oneAtATime(async (transaction) => {
      const member = await find(transaction, ref);
      const { id, userId } = member;
      if (!(await isFellowAdmin(transaction, member))) {
        requireToHold(member.role, 'remove a member');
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

  requireRoom(transaction: Transaction): Promise<void> {
    return this.plan.requireRoomFor('members', transaction, () =>
      transaction.repository(Member).countBy(PRESENT),
    );
  }

  /** So that two owners cannot each remove the other. */
  oneAtATime<T>(change: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.database.transaction(async (transaction) => {
      await transaction.lock('members');
      return change(transaction);
    });
  }
}
