import { sql, type Statement } from '#platform/database';
import { addUsage, NO_USAGE, type TokenUsage } from './token-usage.js';

/**
 * Each process adds to its own rows, so that busy workers do not queue for one lock. Reads sum
 * them.
 */
const SHARD = Math.floor(Math.random() * 1024);

export interface UsageAttribution {
  readonly agentId?: number;
  readonly recipeId?: number;
}

/** Collects what model calls used, also when the work that made them goes on to fail. */
export class UsageMeter {
  total = NO_USAGE;
  private unrecorded: { model: string; usage: TokenUsage; spender: UsageAttribution }[] = [];

  constructor(
    private readonly spender: UsageAttribution,
    private readonly parent?: UsageMeter,
  ) {}

  /**
   * A meter for an agent that this one asks. Its usage adds up here, but is recorded under that
   * agent.
   */
  forAgent(agentId: number): UsageMeter {
    return new UsageMeter({ ...this.spender, agentId }, this);
  }

  addUsage(model: string, usage: TokenUsage, spender = this.spender): void {
    this.total = addUsage(this.total, usage);
    if (this.parent) this.parent.addUsage(model, usage, spender);
    else this.unrecorded.push({ model, usage, spender });
  }

  /**
   * The usage since the last call, as statements. Commit them with the result that they paid for.
   */
  takePendingUsageWrites(): Statement[] {
    return this.unrecorded.splice(0).map(
      ({ model, usage, spender: { agentId = 0, recipeId = 0 } }) => sql`
        INSERT INTO usage_by_day AS used (model, agent_id, recipe_id, shard, calls,
          prompt_tokens, completion_tokens, cost_usd, unpriced_calls)
        VALUES (${model}, ${agentId}, ${recipeId}, ${SHARD}, 1, ${usage.prompt_tokens},
          ${usage.completion_tokens}, ${usage.cost_usd ?? 0}, ${usage.cost_usd === null ? 1 : 0})
        ON CONFLICT (workspace_id, day, model, agent_id, recipe_id, shard) DO UPDATE SET
          calls = used.calls + 1,
          prompt_tokens = used.prompt_tokens + excluded.prompt_tokens,
          completion_tokens = used.completion_tokens + excluded.completion_tokens,
          cost_usd = used.cost_usd + excluded.cost_usd,
          unpriced_calls = used.unpriced_calls + excluded.unpriced_calls`,
    );
  }
}
