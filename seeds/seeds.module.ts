import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { DocumentsModule } from '#documents';
import { ModelsModule } from '#models';
import { RecipesModule } from '#recipes';
import { WorkspacesModule } from '#workspaces';
import { CatalogSeed } from './catalog/catalog-seed.js';
import { SeedLedger } from './seed-ledger.across-workspaces.js';
import { StarterWorkspace } from './starter/starter-workspace.js';

@Module({
  imports: [AgentsModule, DocumentsModule, ModelsModule, RecipesModule, WorkspacesModule],
  providers: [CatalogSeed, SeedLedger, StarterWorkspace],
})
export class SeedsModule {}
