import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { Field, invalidRequest } from '#platform/http';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import { BudgetService, thisMonth } from './budget.service.js';
import type { UsageReportView, UsageSum } from './usage-report.view.js';

const MAX_DAYS = 366;
const DAY_MILLISECONDS = 86_400_000;

export class UsageReportQuery {
  @Field.day({ optional: true, description: 'In UTC. Default: the first of the month of `to`.' })
  from?: string;

  @Field.day({ optional: true, description: 'Included. Default: today.' })
  to?: string;

  @Field.text({ min: 1, max: 200, optional: true })
  model?: string;

  @Field.id({ optional: true })
  agent_id?: number;

  @Field.id({ optional: true })
  recipe_id?: number;
}

/** One group's sums. Of the four columns, only that of its grouping is not null. */
interface Group {
  day: string | null;
  model: string | null;
  agent_id: number | null;
  recipe_id: number | null;
  calls: number | null;
  prompt_tokens: number | null;
  completion_tokens: number | null;
  cost_usd: number | null;
  unpriced_calls: number | null;
}

function sumOf(group: Group | undefined): UsageSum {
  const prompt_tokens = group?.prompt_tokens ?? 0;
  const completion_tokens = group?.completion_tokens ?? 0;
  const unpriced_calls = group?.unpriced_calls ?? 0;
  const known_cost_usd = group?.cost_usd ?? 0;
  return {
    calls: group?.calls ?? 0,
    prompt_tokens,
    completion_tokens,
    total_tokens: prompt_tokens + completion_tokens,
    cost_usd: unpriced_calls > 0 ? null : known_cost_usd,
    unpriced_calls,
    known_cost_usd,
  };
}

function periodOf(query: UsageReportQuery): { from: string; to: string } {
  const { to = new Date().toISOString().slice(0, 10), from = `${to.slice(0, 7)}-01` } = query;
  const days = (Date.parse(to) - Date.parse(from)) / DAY_MILLISECONDS + 1;
  if (days < 1) throw invalidRequest('from', `must not be after ${to}`);
  if (days > MAX_DAYS) throw invalidRequest('from', `must be within ${MAX_DAYS} days of ${to}`);
  return { from, to };
}

@Injectable()
export class UsageReportService {
  constructor(
    private readonly database: Database,
    private readonly budget: BudgetService,
    private readonly policies: WorkspacePolicyService,
  ) {}

  async getReport(query: UsageReportQuery): Promise<UsageReportView> {
    const { from, to } = periodOf(query);
    const groups = await this.database.query(sql<Group>`
      SELECT day::text, model, agent_id, recipe_id, sum(calls) AS calls,
        sum(prompt_tokens) AS prompt_tokens, sum(completion_tokens) AS completion_tokens,
        sum(cost_usd) AS cost_usd, sum(unpriced_calls) AS unpriced_calls
      FROM usage_by_day
      WHERE day BETWEEN ${from} AND ${to} AND model = coalesce(${query.model}, model)
        AND agent_id = coalesce(${query.agent_id}, agent_id)
        AND recipe_id = coalesce(${query.recipe_id}, recipe_id)
      GROUP BY GROUPING SETS (day, model, agent_id, recipe_id, ())
      ORDER BY 1, 2, 3, 4`);
    const by = <Row>(column: keyof Group, nameOf: (group: Group) => Row): (Row & UsageSum)[] =>
      groups
        .filter((group) => group[column] !== null)
        .map((group) => ({ ...nameOf(group), ...sumOf(group) }));
    return {
      from,
      to,
      // Nulls sort last, so that is where the sum of everything is.
      total: sumOf(groups.at(-1)),
      by_day: by('day', ({ day }) => ({ day: String(day) })),
      by_model: by('model', ({ model }) => ({ model: String(model) })),
      by_agent: by('agent_id', ({ agent_id }) => ({ agent_id: agent_id || null })),
      by_recipe: by('recipe_id', ({ recipe_id }) => ({ recipe_id: recipe_id || null })),
      budget: await this.getCurrentBudget(),
    };
  }

  private async getCurrentBudget(): Promise<UsageReportView['budget']> {
    const { monthly_tokens, monthly_cost_usd } = (await this.policies.get()).limits;
    const month = thisMonth();
    const { tokens: spent_tokens, cost_usd: spent_cost_usd } =
      await this.budget.sumSpendingSince(month);
    const resets_at = new Date(month);
    resets_at.setUTCMonth(resets_at.getUTCMonth() + 1);
    return { monthly_tokens, monthly_cost_usd, spent_tokens, spent_cost_usd, resets_at };
  }
}
