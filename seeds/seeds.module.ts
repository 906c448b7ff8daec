import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { DocumentsModule } from '#documents';
import { GatewayModule } from '#gateway';
import { MarketplaceModule } from '#marketplace';
import { ModelsModule } from '#models';
import { PromptsModule } from '#prompts';
import { RecipesModule } from '#recipes';
import { WorkspacesModule } from '#workspaces';
import { CatalogSeed } from './catalog/catalog-seed.js';
import { MarketplaceSeed } from './marketplace/marketplace-seed.across-workspaces.js';
import { PromptSeed } from './prompts/prompt-seed.js';
import { SeedLedger } from './seed-ledger.across-workspaces.js';
import { StarterWorkspace } from './starter/starter-workspace.js';
import { TierSeed } from './tiers/tier-seed.js';

@Module({
  imports: [
    AgentsModule,
    DocumentsModule,
    GatewayModule,
    MarketplaceModule,
    ModelsModule,
    PromptsModule,
    RecipesModule,
    WorkspacesModule,
  ],
  providers: [CatalogSeed, MarketplaceSeed, PromptSeed, SeedLedger, StarterWorkspace, TierSeed],
})
export class SeedsModule {}
