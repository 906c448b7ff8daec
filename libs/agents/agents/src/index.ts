export {
  AgentRecipesRegistry,
  AgentRunsRegistry,
  type OpenRuns,
  type RecipeUsers,
  type RunUsers,
} from './agent-dependents.js';
export { AgentFrozen, AgentRoster } from './agent-roster.js';
export { AgentRows } from './agent-rows.js';
export { Agent, bareAgent } from './agent.entity.js';
export { Agents } from './agents.js';
export { AgentsModule } from './agents.module.js';
export { AgentCopies, type AgentIds } from './copies/agent-copies.js';
export { PortableAgent } from './copies/portable-agent.dto.js';
export { AgentEquipment } from './equipment/agent-equipment.js';
export { FREEZING } from './lifecycle/statuses.js';
export { AgentRouter } from './router/agent-router.js';
export { AgentRuntime } from './runtime/agent-runtime.js';
export {
  type AgentAnswer,
  type AgentTask,
  type CallJournal,
  type Observer,
  ToolUse,
} from './runtime/task.js';
