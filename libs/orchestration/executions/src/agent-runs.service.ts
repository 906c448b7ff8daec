import { Injectable } from '@nestjs/common';
import { type AgentRuns, AgentRunsRegistry, type OpenRunCounts } from '#agents/agents';
import { sql, type Transaction } from '#platform/database';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { agentWaitKey, buildSignalByKeySql } from './waits/signals.js';

/** Counts and resumes an agent's runs, for the agents library. */
@Injectable()
export class AgentRunsService implements AgentRuns {
  constructor(
    private readonly runner: ExecutionProcessor,
    registry: AgentRunsRegistry,
  ) {
    registry.register(this);
  }

  async countOpenRuns(agentId: number, transaction: Transaction): Promise<OpenRunCounts> {
    // A run that has not ended is due, waiting, or has child runs at work. Each has a small index.
    const counts = await transaction.query(sql<{ status: string; count: number }>`
      SELECT status, count(*) FROM executions
      WHERE (due_at IS NOT NULL OR status = 'waiting'
          OR execution_id = ANY(ARRAY(SELECT execution_id FROM execution_waits WHERE type = 'children')))
        AND loop_ids IS NULL AND (recipe_id, recipe_version) IN (
          SELECT recipe_id, version FROM recipe_versions WHERE ${agentId} = ANY(agent_ids))
      GROUP BY status`);
    const countOf = (wanted: string): number =>
      counts.find(({ status }) => status === wanted)?.count ?? 0;
    return {
      running: countOf('running'),
      pending: countOf('pending'),
      waiting: countOf('waiting'),
    };
  }

  async resumeFrozenRuns(agentId: number, transaction: Transaction): Promise<void> {
    const thawed = await transaction.query(buildSignalByKeySql([agentWaitKey(agentId)]));
    if (thawed.length > 0) transaction.afterCommit(() => this.runner.queue.wake());
  }
}
