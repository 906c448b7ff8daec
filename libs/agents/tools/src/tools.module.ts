import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { HttpRequestsModule } from '#integrations/http-requests';
import { DocumentsModule } from '#knowledge/documents';
import { RetrievalModule } from '#knowledge/retrieval';
import { OutboundModule } from '#platform/outbound';
import { AgentToolResolver } from './agent-tool-resolver.service.js';
import { AppToolSource } from './apps/app-tool-source.service.js';
import { CapabilityAssignmentsRegistry } from './capability-assignments.registry.js';
import { HttpToolSource } from './http/http-tool-source.service.js';
import { HttpToolTransferService } from './http/http-tool-transfer.service.js';
import { HttpToolRepository } from './http/http-tool.repository.js';
import { HttpToolsController } from './http/http-tools.controller.js';
import { HttpToolsService } from './http/http-tools.service.js';
import { OpenApiImportService } from './http/openapi/openapi-import.service.js';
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
  imports: [HttpRequestsModule, DocumentsModule, ComposioModule, OutboundModule, RetrievalModule],
  controllers: [
    HttpToolsController,
    ...MCP_CONTROLLERS,
    PatternsController,
    PluginCatalogController,
    PluginsController,
    SkillsController,
    ToolsController,
  ],
  providers: [
    HttpToolRepository,
    HttpToolSource,
    HttpToolsService,
    HttpToolTransferService,
    OpenApiImportService,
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
    HttpToolTransferService,
    CapabilityAssignmentsRegistry,
    AgentToolResolver,
    WorkspacePluginsService,
    SearchDocumentsTool,
    ToolCatalogService,
    ToolSourceRegistry,
  ],
})
export class ToolsModule {}
