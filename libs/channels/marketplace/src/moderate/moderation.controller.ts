import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { PlatformAdmin } from '#tenancy/access';
import { MarketplaceItemView } from '../browse/item.view.js';
import { ITEM_ID } from '../item-id.js';
import { ListSubmissionsQuery } from '../publish/submission.dto.js';
import { SubmissionReviewView, SubmissionView } from '../publish/submission.view.js';
import { ModerationService } from './moderation.across-workspaces.js';
import {
  ApproveSubmissionDto,
  QueuedSubmissionView,
  RejectSubmissionDto,
  SetFeaturedDto,
} from './moderation.dto.js';

@ApiTags('Marketplace')
@Controller('api')
export class ModerationController {
  constructor(private readonly moderation: ModerationService) {}

  @Get('admin/marketplace/submissions')
  @PlatformAdmin()
  @ApiEndpoint(200, "List every workspace's submissions, newest first", {
    pageOf: QueuedSubmissionView,
  })
  listSubmissions(@Query() query: ListSubmissionsQuery): Promise<Page<QueuedSubmissionView>> {
    return this.moderation.listSubmissions(query);
  }

  @Get('admin/marketplace/submissions/:id')
  @PlatformAdmin()
  @ApiEndpoint(
    200,
    "Read an item's latest submission, with all that it holds",
    SubmissionReviewView,
  )
  getSubmissionForReview(@Param('id', ITEM_ID) id: string): Promise<SubmissionReviewView> {
    return this.moderation.getForReview(id);
  }

  @Post('marketplace/items/:id/approve')
  @PlatformAdmin()
  @ApiEndpoint(200, "List an item's waiting version", SubmissionView)
  approve(
    @Param('id', ITEM_ID) id: string,
    @Body() body: ApproveSubmissionDto,
  ): Promise<SubmissionView> {
    return this.moderation.approve(id, body);
  }

  @Post('marketplace/items/:id/reject')
  @PlatformAdmin()
  @ApiEndpoint(200, "Reject an item's waiting version", SubmissionReviewView)
  reject(
    @Param('id', ITEM_ID) id: string,
    @Body() body: RejectSubmissionDto,
  ): Promise<SubmissionReviewView> {
    return this.moderation.reject(id, body);
  }

  @Post('marketplace/items/:id/feature')
  @PlatformAdmin()
  @ApiEndpoint(200, 'Feature an item, or stop featuring it', MarketplaceItemView)
  setFeatured(
    @Param('id', ITEM_ID) id: string,
    @Body() body: SetFeaturedDto,
  ): Promise<MarketplaceItemView> {
    return this.moderation.setFeatured(id, body.featured);
  }

  @Delete('marketplace/items/:id')
  @PlatformAdmin()
  @ApiEndpoint(204, 'Take an item out of the marketplace')
  remove(@Param('id', ITEM_ID) id: string): Promise<void> {
    return this.moderation.remove(id);
  }
}
