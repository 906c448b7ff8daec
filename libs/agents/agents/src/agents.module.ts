import { Module } from '@nestjs/common';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AgentRecipesRegistry, AgentRunsRegistry } from './agent-dependents.registry.js';
import { AgentLookupService } from './agent-lookup.service.js';
import { AgentRepository } from './agent.repository.js';
import { AgentsController } from './agents.controller.js';
import { AgentsService } from './agents.service.js';
import { AgentCapabilitiesController } from './capabilities/agent-capabilities.controller.js';
import { AgentCapabilitiesService } from './capabilities/agent-capabilities.service.js';
import { AgentToolSource } from './capabilities/agent-tool-source.service.js';
import { AgentExecuteController } from './execute/agent-execute.controller.js';
import { AgentExecuteService } from './execute/agent-execute.service.js';
import { AgentAutoStartService } from './lifecycle/agent-auto-start.across-workspaces.js';
import { AgentLifecycleController } from './lifecycle/agent-lifecycle.controller.js';
import { AgentLifecycleService } from './lifecycle/agent-lifecycle.service.js';
import { AgentMaintenanceProcessor } from './lifecycle/agent-maintenance.processor.js';
import { AgentReadinessService } from './lifecycle/agent-readiness.service.js';
import { AgentReportsService } from './lifecycle/agent-reports.service.js';
import { AgentStatusService } from './lifecycle/agent-status.service.js';
import { PersonaService } from './persona.service.js';
import { AgentRouterController } from './router/agent-router.controller.js';
import { AgentRouter } from './router/agent-router.service.js';
import { AgentAbortService } from './runtime/agent-abort.service.js';
import { AgentRuntime } from './runtime/agent-runtime.service.js';
import { AgentTransferService } from './transfer/agent-transfer.service.js';
import { PortableToolsService } from './transfer/portable-tools.js';

const EXPORTED = [
  AgentTransferService,
  AgentRecipesRegistry,
  AgentRunsRegistry,
  AgentCapabilitiesService,
  AgentLifecycleService,
  AgentLookupService,
  AgentRouter,
  AgentRepository,
  AgentRuntime,
  AgentsService,
];

@Module({
  imports: [ModelsModule, PromptsModule, QueueModule, ToolsModule, WorkspacesModule],
  controllers: [
    AgentsController,
    AgentCapabilitiesController,
    AgentExecuteController,
    AgentLifecycleController,
    AgentRouterController,
  ],
  providers: [
    PortableToolsService,
    ...EXPORTED,
    AgentReportsService,
    AgentToolSource,
    AgentMaintenanceProcessor,
    AgentAutoStartService,
    AgentExecuteService,
    AgentAbortService,
    PersonaService,
    AgentReadinessService,
    AgentStatusService,
  ],
  exports: EXPORTED,
})
export class AgentsModule {}
