import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiParam, ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AddMemberDto, MemberRoleDto } from './member.dto.js';
import { MemberView } from './member.view.js';
import { MembersService } from './members.service.js';

const ID = { name: 'id', description: "The member's `id` or `user_id`." };

@ApiTags('Workspaces')
@Controller('api/workspaces/current/members')
export class MembersController {
  constructor(private readonly members: MembersService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List members', { pageOf: MemberView })
  list(@Query() query: PageQuery): Promise<Page<MemberView>> {
    return this.members.list(query);
  }

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Add a member', MemberView)
  add(@Body() body: AddMemberDto): Promise<MemberView> {
    return this.members.add(body);
  }

  @Put(':id')
  @Requires('admin')
  @ApiParam(ID)
  @ApiEndpoint(200, "Change a member's role", MemberView)
  setRole(@Param('id') id: string, @Body() { role }: MemberRoleDto): Promise<MemberView> {
    return this.members.setRole(id, role);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiParam(ID)
  @ApiEndpoint(204, 'Remove a member, and revoke their keys')
  remove(@Param('id') id: string): Promise<void> {
    return this.members.remove(id);
  }
}
