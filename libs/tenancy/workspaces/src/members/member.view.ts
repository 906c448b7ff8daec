import { ApiProperty } from '@nestjs/swagger';
import { ROLES } from '#platform/context';
import { ApiNullable } from '#platform/http';
import type { Member } from './member.entity.js';

export class MemberView {
  @ApiProperty() id!: number;
  @ApiNullable(String, 'Null until an invitation is taken up.') user_id!: string | null;
  @ApiNullable(String) email!: string | null;
  @ApiNullable(String) name!: string | null;
  @ApiProperty({ enum: ROLES }) role!: string;
  @ApiNullable(String, "Their role in the workspace's Clerk organisation.")
  org_role!: string | null;
  @ApiProperty() created_at!: Date;
}

export function memberView(member: Member): MemberView {
  const { id, userId, email, name, role, orgRole, createdAt } = member;
  return { id, user_id: userId, email, name, role, org_role: orgRole, created_at: createdAt };
}
