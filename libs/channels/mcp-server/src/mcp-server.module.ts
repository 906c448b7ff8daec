import { Module } from '@nestjs/common';
import { ToolsModule } from '#agents/tools';
import { ExecutionsModule } from '#orchestration/executions';
import { RecipesModule } from '#orchestration/recipes';
import { McpRequestHandler } from './mcp-request-handler.service.js';
import { McpController } from './mcp.controller.js';
import { WorkspaceToolsService } from './workspace-tools.service.js';

@Module({
  imports: [ExecutionsModule, RecipesModule, ToolsModule],
  controllers: [McpController],
  providers: [McpRequestHandler, WorkspaceToolsService],
})
export class McpServerModule {}
