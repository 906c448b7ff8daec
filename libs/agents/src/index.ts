export { AgentsModule } from './agents.module.js';
export { Agents } from './agents.js';
export type { AgentDependents } from './agents.js';
export { Agent } from './agent.entity.js';
export { AgentRoster } from './agent-roster.js';
export { AgentRuntime, ToolUse } from './runtime/agent-runtime.js';
export type { AgentAnswer } from './runtime/agent-runtime.js';
export { AgentCopies } from './copies/agent-copies.js';
export { PortableAgent } from './copies/portable-agent.dto.js';
