import { Injectable } from '@nestjs/common';
import { Outfitter, ToolSession } from '#agents/tools';
import { ModelError, Models } from '#ai/models';
import { ApiError } from '#platform/http';
import type { Agent } from '../agent.entity.js';
import { Personas } from '../personas.js';

/** Whether an agent has what it needs to answer. It calls no model. */
@Injectable()
export class Readiness {
  constructor(
    private readonly models: Models,
    private readonly outfitter: Outfitter,
    private readonly personas: Personas,
  ) {}

  /** It may call Composio, so use it outside a transaction. */
  async problemsOf(agent: Agent): Promise<string[]> {
    const checks = await Promise.allSettled([
      this.models.nameOf(agent.modelConfig),
      this.personas.textOf(agent),
      this.outfitter.outfit(agent, new ToolSession()),
    ]);
    return checks.flatMap((check) => {
      if (check.status === 'fulfilled') return [];
      const error: unknown = check.reason;
      if (error instanceof ApiError || error instanceof ModelError) return [error.message];
      throw error;
    });
  }

  async require(agent: Agent): Promise<void> {
    const problems = await this.problemsOf(agent);
    if (problems.length === 0) return;
    throw new ApiError('invalid_state', `The agent cannot work yet. ${problems.join(' ')}`, {
      details: problems.map((message) => ({ message })),
    });
  }
}
