export { AgentToolResolver } from './agent-tool-resolver.service.js';
export {
  type AgentCapabilities,
  type CapabilityAssignments,
  CapabilityAssignmentsRegistry,
  type CapabilityKind,
} from './capability-assignments.registry.js';
export { httpToolNameIn, HttpToolTransferService } from './http/http-tool-transfer.service.js';
export { HttpToolDto } from './http/http-tool.dto.js';
export { WorkspacePluginsService } from './plugins/workspace-plugins.service.js';
export { SearchDocumentsTool, toSourcePassage } from './search-documents-tool.service.js';
export { ToolCatalogService } from './tool-catalog.service.js';
export { RULE_LISTS, ToolRules } from './tool-rules.js';
export {
  ToolSession,
  type ToolSource,
  ToolSourceRegistry,
  ToolView,
  unusableToolError,
} from './tool-source.registry.js';
export {
  SourcePassage,
  type Tool,
  ToolCallError,
  type ToolContext,
  type ToolResult,
} from './tool.js';
export { ToolsModule } from './tools.module.js';
