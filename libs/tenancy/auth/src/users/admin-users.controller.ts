import { Body, Controller, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, Field, type Page, validateDto } from '#platform/http';
import { OperatorOnly } from '#tenancy/access';
import { ListWorkspacesQuery, USER_ID } from '#tenancy/workspaces';
import { UsersService, UserView } from './users.across-workspaces.js';

class UserIdParam {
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
  constructor(private readonly users: UsersService) {}

  @Get()
  @OperatorOnly()
  @ApiEndpoint(200, 'List users', { pageOf: UserView })
  list(@Query() query: ListWorkspacesQuery): Promise<Page<UserView>> {
    return this.users.list(query);
  }

  @Put(':id')
  @OperatorOnly()
  @ApiEndpoint(200, 'Make a user a platform admin, or end that', UserView)
  update(@Param('id') id: string, @Body() body: UpdateUserDto): Promise<UserView> {
    return this.users.setPlatformAdmin(validateDto(UserIdParam, { id }).id, body.is_platform_admin);
  }
}
