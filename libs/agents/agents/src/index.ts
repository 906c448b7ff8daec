export {
  type AgentRecipes,
  AgentRecipesRegistry,
  type AgentRuns,
  AgentRunsRegistry,
  type OpenRunCounts,
} from './agent-dependents.registry.js';
export { AgentFrozenError, AgentLookupService } from './agent-lookup.service.js';
export { Agent, bareAgent } from './agent.entity.js';
export { AgentRepository } from './agent.repository.js';
export { AgentsModule } from './agents.module.js';
export { AgentsService } from './agents.service.js';
export { AgentCapabilitiesService } from './capabilities/agent-capabilities.service.js';
export { sendAtMostOnce } from './journal/at-most-once.js';
export { StoredJournal } from './journal/call-journal.js';
export { FREEZING } from './lifecycle/statuses.js';
export { AgentRouter } from './router/agent-router.service.js';
export { AgentRuntime } from './runtime/agent-runtime.service.js';
export { ApprovalPendingError } from './runtime/approve-tool-call.js';
export { runTool } from './runtime/execute-tool.js';
export { type AgentAnswer, type AgentTask, type AnswerObserver, ToolUse } from './runtime/task.js';
export { type AgentIds, AgentTransferService } from './transfer/agent-transfer.service.js';
export { PortableAgent } from './transfer/portable-agent.dto.js';
