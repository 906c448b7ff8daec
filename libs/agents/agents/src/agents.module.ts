import { Module } from '@nestjs/common';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AgentRecipesRegistry, AgentRunsRegistry } from './agent-dependents.js';
import { AgentRoster } from './agent-roster.js';
import { AgentRows } from './agent-rows.js';
import { AgentsController } from './agents.controller.js';
import { Agents } from './agents.js';
import { AgentCopies } from './copies/agent-copies.js';
import { AgentEquipment } from './equipment/agent-equipment.js';
import { AgentsAsTools } from './equipment/agents-as-tools.js';
import { EquipmentController } from './equipment/equipment.controller.js';
import { DirectAnswers } from './execute/direct-answers.js';
import { ExecuteController } from './execute/execute.controller.js';
import { AgentLifecycle } from './lifecycle/agent-lifecycle.js';
import { AgentReports } from './lifecycle/agent-reports.js';
import { AgentUpkeep } from './lifecycle/agent-upkeep.js';
import { AutoStart } from './lifecycle/auto-start.across-workspaces.js';
import { LifecycleController } from './lifecycle/lifecycle.controller.js';
import { Readiness } from './lifecycle/readiness.js';
import { StatusChanges } from './lifecycle/status-changes.js';
import { Personas } from './personas.js';
import { AgentRouter } from './router/agent-router.js';
import { RouterController } from './router/router.controller.js';
import { AgentRuntime } from './runtime/agent-runtime.js';
import { Interruptions } from './runtime/interruptions.js';

const EXPORTED = [
  AgentCopies,
  AgentRecipesRegistry,
  AgentRunsRegistry,
  AgentEquipment,
  AgentLifecycle,
  AgentRoster,
  AgentRouter,
  AgentRows,
  AgentRuntime,
  Agents,
];

@Module({
  imports: [ModelsModule, PromptsModule, QueueModule, ToolsModule, WorkspacesModule],
  controllers: [
    AgentsController,
    EquipmentController,
    ExecuteController,
    LifecycleController,
    RouterController,
  ],
  providers: [
    ...EXPORTED,
    AgentReports,
    AgentsAsTools,
    AgentUpkeep,
    AutoStart,
    DirectAnswers,
    Interruptions,
    Personas,
    Readiness,
    StatusChanges,
  ],
  exports: EXPORTED,
})
export class AgentsModule {}
