import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, Field, type Page, validated } from '#platform/http';
import { OperatorOnly } from '#tenancy/access';
import { SearchQuery, USER_ID } from '#tenancy/workspaces';
import { Users, UserView } from './users.across-workspaces.js';

class UserId {
  @Field.text(USER_ID)
  id!: string;
}

class UpdateUserDto {
  @Field.boolean({ description: "Opens the platform admins' routes, and no workspace." })
  is_platform_admin!: boolean;
}

@ApiTags('Operator')
@Controller('api/admin/users')
export class AdminUsersController {
  constructor(private readonly users: Users) {}

  @Get()
  @OperatorOnly()
  @Answers(200, 'List users', { pageOf: UserView })
  list(@Query() query: SearchQuery): Promise<Page<UserView>> {
    return this.users.list(query);
  }

  @Put(':id')
  @OperatorOnly()
  @Answers(200, 'Make a user a platform admin, or end that', UserView)
  update(@Param('id') id: string, @Body() body: UpdateUserDto): Promise<UserView> {
    return this.users.setPlatformAdmin(validated(UserId, { id }).id, body.is_platform_admin);
  }
}
