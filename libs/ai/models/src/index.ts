export { contextWindowOf } from './catalog/context-windows.js';
export { ModelCatalog } from './catalog/model-catalog.across-workspaces.js';
export type {
  ChatMessage,
  ChatRequest,
  Completion,
  ModelChoice,
  TextListener,
  ToolCall,
  ToolDefinition,
} from './chat.js';
export { Embeddings } from './embedding/embeddings.js';
export { Reranker } from './embedding/reranker.js';
export { blameModel, ModelError } from './model-error.js';
export { Models } from './models.js';
export { ModelsModule } from './models.module.js';
export { OFFLINE } from './offline/offline-model.js';
export {
  chunksOf,
  type GrowingCall,
  GrowingCalls,
  recordsIn,
  StreamedAnswer,
} from './openai/chunks.js';
export { OpenAiProvider } from './openai/openai-provider.js';
export type { ChunkListener } from './openai/read-stream.js';
export { PlatformModel } from './platform-model.js';
export { Relay, tokensIn, type WireObject } from './relay.js';
export type { PaidCall } from './routing/failover.js';
export { ModelRouter } from './routing/model-router.js';
export type { Pool, Route } from './routing/route.js';
export { Budget } from './usage/budget.js';
export { estimatePromptTokens } from './usage/estimate.js';
export { Metering } from './usage/metering.js';
export { UsageMeter } from './usage/usage-meter.js';
export { addUsage, NO_USAGE, Usage } from './usage/usage.js';
