import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CronPreviewDto, CronPreviewView, previewOf } from './cron-preview.js';

@ApiTags('Triggers')
@Controller('api/workflow-recipes/cron')
export class CronController {
  @Post('preview')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the times at which a cron expression would fire', CronPreviewView)
  preview(@Body() body: CronPreviewDto): Promise<CronPreviewView> {
    return previewOf(body);
  }
}
