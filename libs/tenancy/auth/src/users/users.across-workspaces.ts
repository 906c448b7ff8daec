import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { AcrossWorkspaces, containsPattern, sql } from '#platform/database';
import { ApiNullable, type Page, paginate, sqlRows } from '#platform/http';
import type { ListWorkspacesQuery } from '#tenancy/workspaces';

export class UserView {
  @ApiProperty({ description: 'Their id in Clerk.' }) id!: string;
  @ApiNullable(String) email!: string | null;
  @ApiNullable(String) name!: string | null;
  @ApiProperty() is_platform_admin!: boolean;
  @ApiProperty() created_at!: Date;
}

const COLUMNS = sql`id, email, name, is_platform_admin, created_at`;

@Injectable()
export class UsersService {
  constructor(private readonly database: AcrossWorkspaces) {}

  list(query: ListWorkspacesQuery): Promise<Page<UserView>> {
    const found = sql<UserView>`SELECT ${COLUMNS} FROM users
      WHERE concat_ws(' ', id, email, name) ILIKE ${containsPattern(query.search ?? '')}`;
    return paginate(query, sqlRows(this.database, sql`created_at, id`, found));
  }

  /** They need not have signed in yet. */
  async setPlatformAdmin(id: string, isAdmin: boolean): Promise<UserView> {
    const [user] = await this.database.query(sql<UserView>`
      INSERT INTO users (id, is_platform_admin) VALUES (${id}, ${isAdmin})
      ON CONFLICT (id) DO UPDATE SET is_platform_admin = excluded.is_platform_admin
      RETURNING ${COLUMNS}`);
    if (!user) throw new Error('An upsert answers with its row.');
    return user;
  }
}
