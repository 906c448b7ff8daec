import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, type Page } from '#http';
import { Requires } from '#workspaces';
import { Publishing } from './publishing.js';
import { SubmissionQuery, SubmitDto } from './submission.dto.js';
import { SubmissionView } from './submission.view.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class PublishingController {
  constructor(private readonly publishing: Publishing) {}

  @Post('items/submit')
  @Requires('editor')
  @Answers(201, 'Submit an agent or a recipe, or a new version of one', SubmissionView)
  submit(@Body() body: SubmitDto): Promise<SubmissionView> {
    return this.publishing.submit(body);
  }

  @Get('submissions')
  @Requires('viewer')
  @Answers(200, "List the workspace's submissions, newest first", { pageOf: SubmissionView })
  list(@Query() query: SubmissionQuery): Promise<Page<SubmissionView>> {
    return this.publishing.list(query);
  }
}
