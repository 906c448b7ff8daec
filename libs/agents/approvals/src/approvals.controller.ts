import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ApproveRequestDto, ListApprovalsQuery, RejectRequestDto } from './approval.dto.js';
import { Approval } from './approval.js';
import { ApprovalRepository } from './approval.repository.js';
import { ApprovalsService } from './approvals.service.js';

@ApiTags('Approvals')
@Controller('api/approvals')
export class ApprovalsController {
  constructor(
    private readonly approvals: ApprovalsService,
    private readonly rows: ApprovalRepository,
  ) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List what waits for a person, or has, newest first', { pageOf: Approval })
  list(@Query() query: ListApprovalsQuery): Promise<Page<Approval>> {
    return this.rows.list(query);
  }

  @Get(':approval_id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an approval', Approval)
  get(@Param('approval_id') id: string): Promise<Approval> {
    return this.rows.get(id);
  }

  @Post(':approval_id/approve')
  @Requires('editor')
  @ApiEndpoint(200, 'Approve, as it is or edited', Approval)
  approve(@Param('approval_id') id: string, @Body() body: ApproveRequestDto): Promise<Approval> {
    return this.approvals.decide(id, 'approved', body);
  }

  @Post(':approval_id/reject')
  @Requires('editor')
  @ApiEndpoint(200, 'Reject', Approval)
  reject(@Param('approval_id') id: string, @Body() body: RejectRequestDto): Promise<Approval> {
    return this.approvals.decide(id, 'rejected', body);
  }
}
