export type { ChatMessage, ChatRequest, Completion, ModelChoice } from './chat.js';
export type { ToolCall, ToolDefinition } from './chat.js';
export { ModelError } from './model-error.js';
export { Models } from './models.js';
export { ModelsModule } from './models.module.js';
export { addUsage, NO_USAGE, Usage } from './usage/usage.js';
export { UsageMeter } from './usage/usage-meter.js';
export { ModelCatalog } from './catalog/model-catalog.across-workspaces.js';
export { Budget } from './usage/budget.js';
