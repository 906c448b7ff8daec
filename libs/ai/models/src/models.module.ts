import { Module } from '@nestjs/common';
import { OutboundModule } from '#platform/outbound';
import { WorkspacesModule } from '#tenancy/workspaces';
import { ModelCatalog } from './catalog/model-catalog.across-workspaces.js';
import { ModelsController } from './catalog/models.controller.js';
import { Embeddings } from './embedding/embeddings.js';
import { Reranker } from './embedding/reranker.js';
import { Models } from './models.js';
import { PlatformModel } from './platform-model.js';
import { ProviderClients } from './providers/provider-clients.js';
import { ProvidersController } from './providers/providers.controller.js';
import { Providers } from './providers/providers.js';
import { Relay } from './relay.js';
import { Failover } from './routing/failover.js';
import { ModelRouter } from './routing/model-router.js';
import { Budget } from './usage/budget.js';
import { Metering } from './usage/metering.js';
import { UsageReport } from './usage/usage-report.js';
import { UsageController } from './usage/usage.controller.js';

@Module({
  imports: [OutboundModule, WorkspacesModule],
  controllers: [ModelsController, ProvidersController, UsageController],
  providers: [
    Budget,
    Embeddings,
    Failover,
    Metering,
    Relay,
    ModelCatalog,
    ModelRouter,
    Models,
    PlatformModel,
    ProviderClients,
    Providers,
    Reranker,
    UsageReport,
  ],
  exports: [
    Budget,
    Embeddings,
    Metering,
    ModelCatalog,
    ModelRouter,
    Models,
    PlatformModel,
    Relay,
    Reranker,
  ],
})
export class ModelsModule {}
