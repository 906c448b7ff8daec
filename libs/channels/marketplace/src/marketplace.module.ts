import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { RecipesModule } from '#orchestration/recipes';
import { MarketplaceBrowseController } from './browse/marketplace-browse.controller.js';
import { MarketplaceItemDetailsService } from './browse/marketplace-item-details.service.js';
import { MarketplaceListingsRepository } from './browse/marketplace-listings.across-workspaces.js';
import { CatalogInstallService } from './install/catalog-install.service.js';
import { MarketplaceInstallsController } from './install/marketplace-installs.controller.js';
import { MarketplaceInstallsService } from './install/marketplace-installs.service.js';
import { SnapshotInstaller } from './install/snapshot-installer.service.js';
import { MarketplaceItemsRepository } from './marketplace-items.across-workspaces.js';
import { ModerationService } from './moderate/moderation.across-workspaces.js';
import { ModerationController } from './moderate/moderation.controller.js';
import { PublishingController } from './publish/publishing.controller.js';
import { PublishingService } from './publish/publishing.service.js';
import { SubmissionsRepository } from './publish/submissions.across-workspaces.js';

@Module({
  imports: [AgentsModule, ModelsModule, RecipesModule, ToolsModule],
  controllers: [
    MarketplaceBrowseController,
    MarketplaceInstallsController,
    ModerationController,
    PublishingController,
  ],
  providers: [
    CatalogInstallService,
    SnapshotInstaller,
    MarketplaceInstallsService,
    MarketplaceItemDetailsService,
    MarketplaceItemsRepository,
    MarketplaceListingsRepository,
    ModerationService,
    PublishingService,
    SubmissionsRepository,
  ],
  exports: [MarketplaceItemsRepository],
})
export class MarketplaceModule {}
