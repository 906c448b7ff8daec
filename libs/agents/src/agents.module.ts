import { Module } from '@nestjs/common';
import { ModelsModule } from '#models';
import { ToolsModule } from '#tools';
import { WorkspacesModule } from '#workspaces';
import { AgentRoster } from './agent-roster.js';
import { AgentsController } from './agents.controller.js';
import { Agents } from './agents.js';
import { AgentCopies } from './copies/agent-copies.js';
import { AgentRuntime } from './runtime/agent-runtime.js';

@Module({
  imports: [ModelsModule, ToolsModule, WorkspacesModule],
  controllers: [AgentsController],
  providers: [Agents, AgentCopies, AgentRoster, AgentRuntime],
  exports: [Agents, AgentCopies, AgentRoster, AgentRuntime],
})
export class AgentsModule {}
