import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { RecipesModule } from '#orchestration/recipes';
import { BrowseController } from './browse/browse.controller.js';
import { ItemDetailsService } from './browse/item-details.service.js';
import { ListingsRepository } from './browse/listings.across-workspaces.js';
import { CatalogInstallService } from './install/catalog-install.service.js';
import { InstallsController } from './install/installs.controller.js';
import { InstallsService } from './install/installs.service.js';
import { SnapshotInstaller } from './install/snapshot-installer.service.js';
import { ItemsRepository } from './items.across-workspaces.js';
import { ModerationService } from './moderate/moderation.across-workspaces.js';
import { ModerationController } from './moderate/moderation.controller.js';
import { PublishingController } from './publish/publishing.controller.js';
import { PublishingService } from './publish/publishing.service.js';
import { SubmissionsRepository } from './publish/submissions.across-workspaces.js';

@Module({
  imports: [AgentsModule, ModelsModule, RecipesModule, ToolsModule],
  controllers: [BrowseController, InstallsController, ModerationController, PublishingController],
  providers: [
    CatalogInstallService,
    SnapshotInstaller,
    InstallsService,
    ItemDetailsService,
    ItemsRepository,
    ListingsRepository,
    ModerationService,
    PublishingService,
    SubmissionsRepository,
  ],
  exports: [ItemsRepository],
})
export class MarketplaceModule {}
