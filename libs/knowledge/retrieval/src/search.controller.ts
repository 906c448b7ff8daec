import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Audited, Requires } from '#tenancy/access';
import { DocumentSearchService } from './document-search.service.js';
import { SearchQuery } from './search.dto.js';
import { SearchResponseView } from './search.view.js';

@ApiTags('Documents')
@Controller('api/documents/search')
export class SearchController {
  constructor(private readonly documents: DocumentSearchService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'Find passages', SearchResponseView)
  search(@Query() query: SearchQuery): Promise<SearchResponseView> {
    return this.documents.search(query);
  }

  @Post()
  @Audited(false)
  @Requires('viewer')
  @ApiEndpoint(200, 'Find passages, for a query that is too long for a URL', SearchResponseView)
  searchWithJsonBody(@Body() query: SearchQuery): Promise<SearchResponseView> {
    return this.documents.search(query);
  }
}
