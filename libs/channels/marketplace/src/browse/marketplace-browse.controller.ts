import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { ListFeaturedItemsQuery, ListMarketplaceItemsQuery } from './item.dto.js';
import {
  MarketplaceItemDetailView,
  MarketplaceItemView,
  MarketplaceStatsView,
} from './item.view.js';
import { MarketplaceItemDetailsService } from './marketplace-item-details.service.js';
import { MarketplaceListingsRepository } from './marketplace-listings.across-workspaces.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class MarketplaceBrowseController {
  constructor(
    private readonly listings: MarketplaceListingsRepository,
    private readonly details: MarketplaceItemDetailsService,
  ) {}

  @Get('items')
  @Requires('viewer')
  @ApiEndpoint(200, 'List items: the featured first, then the most installed', {
    pageOf: MarketplaceItemView,
  })
  list(@Query() query: ListMarketplaceItemsQuery): Promise<Page<MarketplaceItemView>> {
    return this.listings.list(query, query);
  }

  @Get('featured')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the featured items, the most installed first', {
    pageOf: MarketplaceItemView,
  })
  listFeatured(@Query() query: ListFeaturedItemsQuery): Promise<Page<MarketplaceItemView>> {
    return this.listings.list(query, { featured: true });
  }

  @Get('stats')
  @Requires('viewer')
  @ApiEndpoint(200, "Count the marketplace's items and installs", MarketplaceStatsView)
  getStats(): Promise<MarketplaceStatsView> {
    return this.listings.getStats();
  }

  @Get('items/:id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an item, with what it holds and needs', MarketplaceItemDetailView)
  get(@Param('id', ITEM_ID) id: string): Promise<MarketplaceItemDetailView> {
    return this.details.get(id);
  }
}
