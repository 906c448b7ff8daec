import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { PublishingService } from './publishing.service.js';
import { ListSubmissionsQuery, SubmitItemDto } from './submission.dto.js';
import { SubmissionView } from './submission.view.js';
import { SubmissionsRepository } from './submissions.across-workspaces.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class PublishingController {
  constructor(
    private readonly publishing: PublishingService,
    private readonly submissions: SubmissionsRepository,
  ) {}

  @Post('items/submit')
  @Requires('editor')
  @ApiEndpoint(201, 'Submit an agent or a recipe, or a new version of one', SubmissionView)
  submit(@Body() body: SubmitItemDto): Promise<SubmissionView> {
    return this.publishing.submit(body);
  }

  @Get('submissions')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's submissions, newest first", { pageOf: SubmissionView })
  list(@Query() query: ListSubmissionsQuery): Promise<Page<SubmissionView>> {
    return this.publishing.list(query);
  }

  @Delete('submissions/:id')
  @Requires('editor')
  @ApiEndpoint(204, "Withdraw one of the workspace's items, with all its versions")
  withdraw(@Param('id', ITEM_ID) id: string): Promise<void> {
    return this.submissions.withdraw(id);
  }
}
