import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { DocumentsModule } from '#documents';
import { ModelsModule } from '#models';
import { PromptsModule } from '#prompts';
import { RecipesModule } from '#recipes';
import { WorkspacesModule } from '#workspaces';
import { CatalogSeed } from './catalog/catalog-seed.js';
import { PromptSeed } from './prompts/prompt-seed.js';
import { SeedLedger } from './seed-ledger.across-workspaces.js';
import { StarterWorkspace } from './starter/starter-workspace.js';

@Module({
  imports: [
    AgentsModule,
    DocumentsModule,
    ModelsModule,
    PromptsModule,
    RecipesModule,
    WorkspacesModule,
  ],
  providers: [CatalogSeed, PromptSeed, SeedLedger, StarterWorkspace],
})
export class SeedsModule {}
