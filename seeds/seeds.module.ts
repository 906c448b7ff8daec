import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { MarketplaceModule } from '#channels/marketplace';
import { OpenAiApiModule } from '#channels/openai-api';
import { DocumentsModule } from '#knowledge/documents';
import { RecipesModule } from '#orchestration/recipes';
import { WorkspacesModule } from '#tenancy/workspaces';
import { CatalogSeeder } from './catalog/catalog.seeder.js';
import { MarketplaceSeeder } from './marketplace/marketplace.across-workspaces.js';
import { PromptSeeder } from './prompts/prompt.seeder.js';
import { SeedHistoryRepository } from './seed-history.across-workspaces.js';
import { StarterWorkspaceSeeder } from './starter/starter-workspace.seeder.js';
import { TierSeeder } from './tiers/tier.seeder.js';

@Module({
  imports: [
    AgentsModule,
    DocumentsModule,
    OpenAiApiModule,
    MarketplaceModule,
    ModelsModule,
    PromptsModule,
    RecipesModule,
    WorkspacesModule,
  ],
  providers: [
    CatalogSeeder,
    MarketplaceSeeder,
    PromptSeeder,
    SeedHistoryRepository,
    StarterWorkspaceSeeder,
    TierSeeder,
  ],
})
export class SeedsModule {}
