import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { MarketplaceModule } from '#channels/marketplace';
import { GatewayModule } from '#channels/openai-api';
import { DocumentsModule } from '#knowledge/documents';
import { RecipesModule } from '#orchestration/recipes';
import { WorkspacesModule } from '#tenancy/workspaces';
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
