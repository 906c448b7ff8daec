import { Body, Controller, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, Field } from '#platform/http';
import { OperatorOnly } from '#tenancy/access';
import {
  OutdatedDocumentsService,
  OutdatedDocumentsView,
} from './outdated-documents.across-workspaces.js';

class ReprocessOutdatedDto {
  @Field.integer({
    min: 0,
    max: 10_000,
    optional: true,
    description: 'The most to queue. 0 only counts.',
  })
  limit = 1000;
}

@ApiTags('Operator')
@Controller('api/admin/documents')
export class AdminDocumentsController {
  constructor(private readonly outdated: OutdatedDocumentsService) {}

  @Post('reprocess')
  @OperatorOnly()
  @ApiEndpoint(202, 'Read again the documents that an older reader read', OutdatedDocumentsView)
  reprocessOutdated(@Body() body: ReprocessOutdatedDto): Promise<OutdatedDocumentsView> {
    return this.outdated.reprocess(body.limit);
  }
}
