export { contextWindowOf } from './catalog/context-windows.js';
export { ModelCatalogService } from './catalog/model-catalog.across-workspaces.js';
export type {
  ChatMessage,
  ChatRequest,
  Completion,
  ModelChoice,
  TextListener,
  ToolCall,
  ToolDefinition,
} from './chat.js';
export {
  CompletionProxyService,
  estimateJsonTokens,
  type JsonObject,
} from './completion-proxy.service.js';
export { EmbeddingsService } from './embedding/embeddings.service.js';
export { Reranker } from './embedding/reranker.service.js';
export { ModelError, ProviderUnavailableError, rethrowAsApiError } from './model-error.js';
export { ModelsModule } from './models.module.js';
export { ModelsService } from './models.service.js';
export { OFFLINE } from './offline/offline-model.js';
export {
  CompletionAccumulator,
  completionToChunks,
  type StreamedToolCall,
  ToolCallAccumulator,
  toRecords,
} from './openai/chunks.js';
export { OpenAiProvider } from './openai/openai-provider.js';
export type { ChunkListener } from './openai/read-stream.js';
export { PlatformModelService } from './platform-model.service.js';
export type { MeteredCall } from './routing/failover.service.js';
export type { ModelRoute, ProviderPool } from './routing/model-route.js';
export { ModelRouter } from './routing/model-router.service.js';
export { BudgetService } from './usage/budget.service.js';
export { estimatePromptTokens } from './usage/estimate.js';
export { MeteringService } from './usage/metering.service.js';
export { addUsage, NO_USAGE, TokenUsage } from './usage/token-usage.js';
export { UsageMeter } from './usage/usage-meter.js';
