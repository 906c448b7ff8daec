import { Module } from '@nestjs/common';
import { OutboundModule } from '#platform/outbound';
import { WorkspacesModule } from '#tenancy/workspaces';
import { ModelCatalogService } from './catalog/model-catalog.across-workspaces.js';
import { ModelsController } from './catalog/models.controller.js';
import { CompletionProxyService } from './completion-proxy.service.js';
import { EmbeddingsService } from './embedding/embeddings.service.js';
import { Reranker } from './embedding/reranker.service.js';
import { ModelsService } from './models.service.js';
import { PlatformModelService } from './platform-model.service.js';
import { ProviderClientService } from './providers/provider-client.service.js';
import { ProviderTestService } from './providers/provider-test.service.js';
import { ProvidersController } from './providers/providers.controller.js';
import { ProvidersService } from './providers/providers.service.js';
import { RemovedModelsService } from './providers/removed-models.service.js';
import { FailoverService } from './routing/failover.service.js';
import { ModelRouter } from './routing/model-router.service.js';
import { BudgetService } from './usage/budget.service.js';
import { MeteringService } from './usage/metering.service.js';
import { UsageReportService } from './usage/usage-report.service.js';
import { UsageController } from './usage/usage.controller.js';

@Module({
  imports: [OutboundModule, WorkspacesModule],
  controllers: [ModelsController, ProvidersController, UsageController],
  providers: [
    BudgetService,
    EmbeddingsService,
    FailoverService,
    MeteringService,
    CompletionProxyService,
    ModelCatalogService,
    ModelRouter,
    ModelsService,
    PlatformModelService,
    ProviderClientService,
    ProvidersService,
    ProviderTestService,
    RemovedModelsService,
    Reranker,
    UsageReportService,
  ],
  exports: [
    BudgetService,
    EmbeddingsService,
    MeteringService,
    ModelCatalogService,
    ModelRouter,
    ModelsService,
    PlatformModelService,
    CompletionProxyService,
    Reranker,
  ],
})
export class ModelsModule {}
