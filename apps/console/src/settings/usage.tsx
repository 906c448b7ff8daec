import type { ReactNode } from 'react';
import { useApi, useNames } from '../api/queries';
import type { UsageSum } from '../api/schema';
import { usePeriod } from '../overview/period';
import { count, counted, dollars, firstOfLast } from '../ui/format';
import { Rows } from '../ui/list';
import { Facts, Section } from '../ui/page';
import { Empty, Loaded } from '../ui/states';

const SUMS = {
  Calls: ({ calls }: UsageSum): string => count(calls),
  'Tokens in': ({ prompt_tokens }: UsageSum): string => count(prompt_tokens),
  'Tokens out': ({ completion_tokens }: UsageSum): string => count(completion_tokens),
  Cost: ({ known_cost_usd, unpriced_calls }: UsageSum): string =>
    dollars(known_cost_usd) +
    (unpriced_calls > 0 ? ` and ${counted(unpriced_calls, 'unpriced call')}` : ''),
};

export function Usage(): ReactNode {
  const [days, periods] = usePeriod();
  const agentName = useNames('GET /api/agents');
  const recipeName = useNames('GET /api/workflow-recipes');
  return (
    <Section title="Usage" actions={periods}>
      <Loaded
        query={useApi('GET /api/workspaces/current/usage', { query: { from: firstOfLast(days) } })}
      >
        {({ total, budget, by_model, by_agent, by_recipe }) => (
          <>
            <div className="panel">
              <Facts
                of={{
                  'Tokens this month': `${count(budget.spent_tokens)}${budget.monthly_tokens === null ? '' : ` of ${count(budget.monthly_tokens)}`}`,
                  'Cost this month': `${dollars(budget.spent_cost_usd)}${budget.monthly_cost_usd === null ? '' : ` of ${dollars(budget.monthly_cost_usd)}`}`,
                }}
              />
            </div>
            {total.calls === 0 ? (
              <Empty>No model was called in this period.</Empty>
            ) : (
              <>
                <Rows rows={by_model} columns={{ Model: ({ model }) => model, ...SUMS }} />
                <Rows
                  rows={by_agent}
                  columns={{
                    Agent: ({ agent_id }) => (agent_id ? agentName(agent_id) : 'No agent'),
                    ...SUMS,
                  }}
                />
                <Rows
                  rows={by_recipe}
                  columns={{
                    Recipe: ({ recipe_id }) => (recipe_id ? recipeName(recipe_id) : 'No recipe'),
                    ...SUMS,
                  }}
                />
              </>
            )}
          </>
        )}
      </Loaded>
    </Section>
  );
}
