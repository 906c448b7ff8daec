import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { ItemDetailsService } from './item-details.service.js';
import { FeaturedQuery, ItemQuery } from './item.dto.js';
import { ItemDetailView, ItemView, StatsView } from './item.view.js';
import { ListingsRepository } from './listings.across-workspaces.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class BrowseController {
  constructor(
    private readonly listings: ListingsRepository,
    private readonly details: ItemDetailsService,
  ) {}

  @Get('items')
  @Requires('viewer')
  @ApiEndpoint(200, 'List items: the featured first, then the most installed', { pageOf: ItemView })
  list(@Query() query: ItemQuery): Promise<Page<ItemView>> {
    return this.listings.list(query, query);
  }

  @Get('featured')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the featured items, the most installed first', { pageOf: ItemView })
  featured(@Query() query: FeaturedQuery): Promise<Page<ItemView>> {
    return this.listings.list(query, { featured: true });
  }

  @Get('stats')
  @Requires('viewer')
  @ApiEndpoint(200, "Count the marketplace's items and installs", StatsView)
  stats(): Promise<StatsView> {
    return this.listings.stats();
  }

  @Get('items/:id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an item, with what it holds and needs', ItemDetailView)
  get(@Param('id', ITEM_ID) id: string): Promise<ItemDetailView> {
    return this.details.get(id);
  }
}
