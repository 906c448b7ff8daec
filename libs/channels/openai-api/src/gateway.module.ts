import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { RetrievalModule } from '#knowledge/retrieval';
import { QueueModule } from '#platform/queue';
import { RateLimitModule } from '#platform/rate-limit';
import { StorageModule } from '#platform/storage';
import { Admission } from './admission/admission.js';
import { LiveCalls } from './admission/live-calls.js';
import { RateBuckets } from './admission/rate-buckets.js';
import { BatchLines } from './batches/batch-lines.js';
import { BatchRunner } from './batches/batch-runner.js';
import { BatchesController } from './batches/batches.controller.js';
import { Batches } from './batches/batches.js';
import { LineCalls } from './batches/line-calls.js';
import { Answerers } from './chat/answerers.js';
import { ChatCompletionsController } from './chat/chat-completions.controller.js';
import { ChatCompletions } from './chat/chat-completions.js';
import { StoredCompletions } from './chat/stored-completions.js';
import { Doors } from './doors.js';
import { EndpointCors } from './endpoints/endpoint-cors.js';
import { EndpointsController } from './endpoints/endpoints.controller.js';
import { Endpoints } from './endpoints/endpoints.js';
import { FilesController } from './files/files.controller.js';
import { Files } from './files/files.js';
import { EmbeddingCalls } from './models/embedding-calls.js';
import { ModelList } from './models/model-list.js';
import { GatewayModelsController } from './models/models.controller.js';
import { Pools } from './pools/pools.js';
import { BackgroundResponses } from './responses/background-responses.js';
import { FileSearch } from './responses/file-search.js';
import { Responder } from './responses/responder.js';
import { ResponsesController } from './responses/responses.controller.js';
import { Responses } from './responses/responses.js';
import { StoredResponses } from './responses/stored-responses.js';
import { Tiers } from './tiers/tiers.across-workspaces.js';
import { TiersController } from './tiers/tiers.controller.js';

@Module({
  imports: [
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
    EndpointsController,
    FilesController,
    GatewayModelsController,
    ResponsesController,
    TiersController,
  ],
  providers: [
    Admission,
    Answerers,
    BackgroundResponses,
    Batches,
    BatchLines,
    BatchRunner,
    ChatCompletions,
    Doors,
    EmbeddingCalls,
    EndpointCors,
    Endpoints,
    Files,
    FileSearch,
    LineCalls,
    LiveCalls,
    ModelList,
    Pools,
    RateBuckets,
    Responder,
    Responses,
    StoredCompletions,
    StoredResponses,
    Tiers,
  ],
  exports: [Tiers],
})
export class GatewayModule {}
