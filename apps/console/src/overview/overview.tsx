import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { RunList } from '../runs/run-list';
import { count, dollars, firstOfLast } from '../ui/format';
import { Page, Section } from '../ui/page';
import { Loaded } from '../ui/states';
import { Bars } from './bars';
import { FirstSteps } from './first-steps';
import { usePeriod } from './period';

export default function Overview(): ReactNode {
  const [days, periods] = usePeriod();
  const runs = useApi('GET /api/workflow-recipes/executions/stats', { query: { days } });
  const usage = useApi('GET /api/workspaces/current/usage', { query: { from: firstOfLast(days) } });
  return (
    <Page title="Overview" actions={periods}>
      <FirstSteps />
      <div className="cards" style={{ '--card': '14rem' } as object}>
        <Loaded query={runs}>
          {({ by_day }) => (
            <>
              <Bars title="Runs" format={count} days={by_day.map((one) => [one.day, one.runs])} />
              <Bars
                title="Failures"
                tone="bad"
                format={count}
                days={by_day.map((one) => [one.day, one.failed])}
              />
              <Loaded query={usage}>
                {(used) => {
                  const sums = new Map(used.by_day.map((one) => [one.day, one]));
                  return (
                    <>
                      <Bars
                        title="Tokens"
                        format={count}
                        days={by_day.map(({ day }) => [day, sums.get(day)?.total_tokens ?? 0])}
                      />
                      <Bars
                        title={used.total.unpriced_calls > 0 ? 'Cost of priced calls' : 'Cost'}
                        format={dollars}
                        days={by_day.map(({ day }) => [day, sums.get(day)?.known_cost_usd ?? 0])}
                      />
                    </>
                  );
                }}
              </Loaded>
            </>
          )}
        </Loaded>
      </div>
      <Section title="Waiting" about="For a person, a time, an event or a paused agent.">
        <RunList status="waiting" size={5} empty="Nothing is waiting." />
      </Section>
      <Section title="Latest runs">
        <RunList size={8} />
      </Section>
    </Page>
  );
}
