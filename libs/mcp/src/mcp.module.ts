import { Module } from '@nestjs/common';
import { ExecutionsModule } from '#executions';
import { RecipesModule } from '#recipes';
import { ToolsModule } from '#tools';
import { McpEndpoint } from './mcp-endpoint.js';
import { McpController } from './mcp.controller.js';
import { WorkspaceTools } from './workspace-tools.js';

@Module({
  imports: [ExecutionsModule, RecipesModule, ToolsModule],
  controllers: [McpController],
  providers: [McpEndpoint, WorkspaceTools],
})
export class McpModule {}
