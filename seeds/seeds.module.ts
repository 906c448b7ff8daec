import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { DocumentsModule } from '#documents';
import { RecipesModule } from '#recipes';
import { WorkspacesModule } from '#workspaces';
import { SeedLedger } from './seed-ledger.across-workspaces.js';
import { StarterWorkspace } from './starter/starter-workspace.js';

@Module({
  imports: [AgentsModule, DocumentsModule, RecipesModule, WorkspacesModule],
  providers: [SeedLedger, StarterWorkspace],
})
export class SeedsModule {}
