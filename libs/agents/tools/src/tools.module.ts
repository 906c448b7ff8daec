import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { RetrievalModule } from '#knowledge/retrieval';
import { OutboundModule } from '#platform/outbound';
import { AppActions } from './apps/app-actions.js';
import { Holders } from './equipment.js';
import { McpConnections } from './mcp/mcp-connections.js';
import { McpServersController } from './mcp/mcp-servers.controller.js';
import { McpServers } from './mcp/mcp-servers.js';
import { McpTools } from './mcp/mcp-tools.js';
import { Outfitter } from './outfitter.js';
import { PatternsController } from './patterns/patterns.controller.js';
import { Patterns } from './patterns/patterns.js';
import { PluginCatalog } from './plugins/plugin-catalog.across-workspaces.js';
import { PluginCatalogController } from './plugins/plugin-catalog.controller.js';
import { PluginsController } from './plugins/plugins.controller.js';
import { Plugins } from './plugins/plugins.js';
import { SearchDocumentsTool } from './search-documents.tool.js';
import { SkillLibrary } from './skills/skill-library.across-workspaces.js';
import { SkillsController } from './skills/skills.controller.js';
import { Skills } from './skills/skills.js';
import { ToolSourceRegistry } from './tool-source.js';
import { Toolbox } from './toolbox.js';
import { ToolsController } from './tools.controller.js';

@Module({
  imports: [ComposioModule, OutboundModule, RetrievalModule],
  controllers: [
    McpServersController,
    PatternsController,
    PluginCatalogController,
    PluginsController,
    SkillsController,
    ToolsController,
  ],
  providers: [
    AppActions,
    Holders,
    McpConnections,
    McpServers,
    McpTools,
    Outfitter,
    Patterns,
    PluginCatalog,
    Plugins,
    SearchDocumentsTool,
    SkillLibrary,
    Skills,
    Toolbox,
    ToolSourceRegistry,
  ],
  exports: [Holders, Outfitter, Plugins, SearchDocumentsTool, Toolbox, ToolSourceRegistry],
})
export class ToolsModule {}
