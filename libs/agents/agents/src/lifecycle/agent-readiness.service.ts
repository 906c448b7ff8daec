import { Injectable } from '@nestjs/common';
import { AgentToolResolver, ToolSession } from '#agents/tools';
import { ModelError, ModelsService } from '#ai/models';
import { ApiError } from '#platform/http';
import type { Agent } from '../agent.entity.js';
import { PersonaService } from '../persona.service.js';

/** Whether an agent has what it needs to answer. It calls no model. */
@Injectable()
export class AgentReadinessService {
  constructor(
    private readonly models: ModelsService,
    private readonly toolResolver: AgentToolResolver,
    private readonly personas: PersonaService,
  ) {}

  /** It may call Composio, so use it outside a transaction. */
  async findProblems(agent: Agent): Promise<string[]> {
    const checks = await Promise.allSettled([
      this.models.resolveModelName(agent.modelConfig),
      this.personas.resolveSystemPrompt(agent),
      this.toolResolver.resolve(agent, new ToolSession()),
    ]);
    return checks.flatMap((check) => {
      if (check.status === 'fulfilled') return [];
      const error: unknown = check.reason;
      if (error instanceof ApiError || error instanceof ModelError) return [error.message];
      throw error;
    });
  }

  async requireReady(agent: Agent): Promise<void> {
    const problems = await this.findProblems(agent);
    if (problems.length === 0) return;
    throw new ApiError('invalid_state', `The agent cannot work yet. ${problems.join(' ')}`, {
      details: problems.map((message) => ({ message })),
    });
  }
}
