import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { RecipesModule } from '#orchestration/recipes';
import { BrowseController } from './browse/browse.controller.js';
import { ItemDetails } from './browse/item-details.js';
import { Listings } from './browse/listings.across-workspaces.js';
import { CatalogInstalls } from './install/catalog-installs.js';
import { Copies } from './install/copies.js';
import { InstallsController } from './install/installs.controller.js';
import { Installs } from './install/installs.js';
import { Items } from './items.across-workspaces.js';
import { Moderation } from './moderate/moderation.across-workspaces.js';
import { ModerationController } from './moderate/moderation.controller.js';
import { PublishingController } from './publish/publishing.controller.js';
import { Publishing } from './publish/publishing.js';
import { Submissions } from './publish/submissions.across-workspaces.js';

@Module({
  imports: [AgentsModule, ModelsModule, RecipesModule, ToolsModule],
  controllers: [BrowseController, InstallsController, ModerationController, PublishingController],
  providers: [
    CatalogInstalls,
    Copies,
    Installs,
    ItemDetails,
    Items,
    Listings,
    Moderation,
    Publishing,
    Submissions,
  ],
  exports: [Items],
})
export class MarketplaceModule {}
