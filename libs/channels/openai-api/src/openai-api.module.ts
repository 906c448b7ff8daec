import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ApprovalsModule } from '#agents/approvals';
import { ModelsModule } from '#ai/models';
import { RetrievalModule } from '#knowledge/retrieval';
import { QueueModule } from '#platform/queue';
import { RateLimitModule } from '#platform/rate-limit';
import { StorageModule } from '#platform/storage';
import { LiveCallService } from './admission/live-call.service.js';
import { TierAdmissionService } from './admission/tier-admission.service.js';
import { TierRateLimitService } from './admission/tier-rate-limit.service.js';
import { BatchLineExecutor } from './batches/batch-line-executor.service.js';
import { BatchLinesRepository } from './batches/batch-lines.repository.js';
import { BatchProcessor } from './batches/batch.processor.js';
import { BatchesController } from './batches/batches.controller.js';
import { BatchesService } from './batches/batches.service.js';
import { ChatCompletionsController } from './chat/chat-completions.controller.js';
import { ChatCompletionsService } from './chat/chat-completions.service.js';
import { CompletionDispatcher } from './chat/completion-dispatcher.service.js';
import { StoredCompletionsService } from './chat/stored-completions.service.js';
import { ToolCallDataRepository } from './chat/tool-call-data.repository.js';
import { EndpointCorsHook } from './endpoints/endpoint-cors.hook.js';
import { GatewayEndpointsController } from './endpoints/gateway-endpoints.controller.js';
import { GatewayEndpointsService } from './endpoints/gateway-endpoints.service.js';
import { GatewayFilesController } from './files/files.controller.js';
import { GatewayFilesService } from './files/gateway-files.service.js';
import { GatewayContextService } from './gateway-context.service.js';
import { GatewayEmbeddingsService } from './models/gateway-embeddings.service.js';
import { GatewayModelsService } from './models/gateway-models.service.js';
import { GatewayModelsController } from './models/models.controller.js';
import { ProviderPoolService } from './pools/provider-pool.service.js';
import { BackgroundResponseProcessor } from './responses/background-response.processor.js';
import { FileSearchToolFactory } from './responses/file-search-tool-factory.service.js';
import { ResponseGenerator } from './responses/response-generator.service.js';
import { ResponsesController } from './responses/responses.controller.js';
import { ResponsesRepository } from './responses/responses.repository.js';
import { ResponsesService } from './responses/responses.service.js';
import { TiersService } from './tiers/tiers.across-workspaces.js';
import { TiersController } from './tiers/tiers.controller.js';

@Module({
  imports: [
    ApprovalsModule,
    AgentsModule,
    ModelsModule,
    QueueModule,
    RateLimitModule,
    RetrievalModule,
    StorageModule,
  ],
  controllers: [
    BatchesController,
    ChatCompletionsController,
    GatewayEndpointsController,
    GatewayFilesController,
    GatewayModelsController,
    ResponsesController,
    TiersController,
  ],
  providers: [
    TierAdmissionService,
    CompletionDispatcher,
    BackgroundResponseProcessor,
    BatchesService,
    BatchLinesRepository,
    BatchProcessor,
    ChatCompletionsService,
    GatewayContextService,
    GatewayEmbeddingsService,
    EndpointCorsHook,
    GatewayEndpointsService,
    GatewayFilesService,
    FileSearchToolFactory,
    BatchLineExecutor,
    LiveCallService,
    GatewayModelsService,
    ProviderPoolService,
    TierRateLimitService,
    ResponseGenerator,
    ResponsesService,
    StoredCompletionsService,
    ToolCallDataRepository,
    ResponsesRepository,
    TiersService,
  ],
  exports: [TiersService],
})
export class OpenAiApiModule {}
