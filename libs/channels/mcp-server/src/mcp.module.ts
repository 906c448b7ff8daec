import { Module } from '@nestjs/common';
import { ToolsModule } from '#agents/tools';
import { ExecutionsModule } from '#orchestration/executions';
import { RecipesModule } from '#orchestration/recipes';
import { McpEndpoint } from './mcp-endpoint.js';
import { McpController } from './mcp.controller.js';
import { WorkspaceTools } from './workspace-tools.js';

@Module({
  imports: [ExecutionsModule, RecipesModule, ToolsModule],
  controllers: [McpController],
  providers: [McpEndpoint, WorkspaceTools],
})
export class McpModule {}
