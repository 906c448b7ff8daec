export { ModelCatalogService } from './catalog/model-catalog.across-workspaces.js';
export { PriceListDto } from './catalog/price-list.dto.js';
export {
  type ChatMessage,
  type ChatRequest,
  type Completion,
  type ModelChoice,
  type ProviderData,
  REASONING_EFFORTS,
  type TextListener,
  type ToolCall,
  type ToolDefinition,
} from './chat.js';
export { CompletionProxyService } from './completion-proxy.service.js';
export {
  type ChunkListener,
  CompletionAccumulator,
  completionToChunks,
  type JsonObject,
  type StreamedToolCall,
  ToolCallAccumulator,
  toRecords,
} from './completions/chunks.js';
export { MessageAccumulator } from './completions/message-accumulator.js';
export { providerDataOf } from './completions/provider-data.js';
export { EmbeddingsService } from './embedding/embeddings.service.js';
export { Reranker } from './embedding/reranker.service.js';
export { ModelError, ProviderUnavailableError, rethrowAsApiError } from './model-error.js';
export { ModelsModule } from './models.module.js';
export { ModelsService } from './models.service.js';
export { OFFLINE } from './offline/offline-model.js';
export { PlatformModelService } from './platform-model.service.js';
export type { Endpoint } from './protocols/protocol.js';
export { RemoteProvider } from './remote-provider.js';
export type { MeteredCall } from './routing/failover.service.js';
export type { ModelRoute, ProviderPool } from './routing/model-route.js';
export { ModelRouter } from './routing/model-router.service.js';
export { BudgetService } from './usage/budget.service.js';
export { estimateJsonTokens, estimatePromptTokens } from './usage/estimate.js';
export { MeteringService } from './usage/metering.service.js';
export { addUsage, NO_USAGE, TokenUsage } from './usage/token-usage.js';
export { UsageMeter } from './usage/usage-meter.js';
