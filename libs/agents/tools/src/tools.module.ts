import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { DocumentsModule } from '#knowledge/documents';
import { RetrievalModule } from '#knowledge/retrieval';
import { OutboundModule } from '#platform/outbound';
import { AgentToolResolver } from './agent-tool-resolver.service.js';
import { AppToolSource } from './apps/app-tool-source.service.js';
import { CapabilityAssignmentsRegistry } from './capability-assignments.registry.js';
import { MCP_CONTROLLERS, MCP_PROVIDERS } from './mcp/mcp-providers.js';
import { PatternsController } from './patterns/patterns.controller.js';
import { PatternsService } from './patterns/patterns.service.js';
import { PluginCatalogService } from './plugins/plugin-catalog.across-workspaces.js';
import { PluginCatalogController } from './plugins/plugin-catalog.controller.js';
import { PluginsController } from './plugins/plugins.controller.js';
import { WorkspacePluginsService } from './plugins/workspace-plugins.service.js';
import { SearchDocumentsTool } from './search-documents-tool.service.js';
import { SkillImportService } from './skills/skill-import.across-workspaces.js';
import { SkillsController } from './skills/skills.controller.js';
import { SkillsService } from './skills/skills.service.js';
import { ToolCatalogService } from './tool-catalog.service.js';
import { ToolSourceRegistry } from './tool-source.registry.js';
import { ToolsController } from './tools.controller.js';

@Module({
  imports: [DocumentsModule, ComposioModule, OutboundModule, RetrievalModule],
  controllers: [
    ...MCP_CONTROLLERS,
    PatternsController,
    PluginCatalogController,
    PluginsController,
    SkillsController,
    ToolsController,
  ],
  providers: [
    AppToolSource,
    CapabilityAssignmentsRegistry,
    ...MCP_PROVIDERS,
    AgentToolResolver,
    PatternsService,
    PluginCatalogService,
    WorkspacePluginsService,
    SearchDocumentsTool,
    SkillImportService,
    SkillsService,
    ToolCatalogService,
    ToolSourceRegistry,
  ],
  exports: [
    CapabilityAssignmentsRegistry,
    AgentToolResolver,
    WorkspacePluginsService,
    SearchDocumentsTool,
    ToolCatalogService,
    ToolSourceRegistry,
  ],
})
export class ToolsModule {}
