import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client';
import { isObject, textOf } from '../api/json';
import type { RecipeView } from '../api/schema';
import { Action } from '../ui/action';
import { Copyable } from '../ui/copyable';
import { moment } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time } from '../ui/page';
import { Empty, Status } from '../ui/states';
import { curlLine } from './input-schema';

const OUTCOME = {
  Status: ({ status }: { status: string }): ReactNode => <Status of={status} />,
  Result: ({
    execution_id,
    reason,
  }: {
    execution_id: string | null;
    reason: string | null;
  }): ReactNode =>
    execution_id ? <Link href={`/runs/${execution_id}`}>{execution_id}</Link> : reason,
};

export function Trigger({ recipe }: { recipe: RecipeView }): ReactNode {
  const { id, schedule_config: schedule, webhook_url, subscription } = recipe;
  if (schedule.type === 'cron') {
    return (
      <Section
        title="Schedule"
        about={`${textOf(schedule.cron_expression)} in ${textOf(schedule.timezone) || 'UTC'}. Next run: ${moment(recipe.next_run_at)}`}
      >
        <List
          route="GET /api/workflow-recipes/{id}/cron/fires"
          request={{ id }}
          empty="It has not been due yet."
          columns={{ Due: ({ scheduled_for }) => <Time at={scheduled_for} />, ...OUTCOME }}
        />
      </Section>
    );
  }
  if (schedule.type !== 'trigger')
    return <Empty>This recipe starts by hand. Edit it to give it a schedule or a webhook.</Empty>;
  const isSigned = isObject(schedule.trigger_config) && Boolean(schedule.trigger_config.signature);
  return (
    <>
      {webhook_url && (
        <Section
          title="Webhook"
          actions={
            <Action
              confirm="The present URL stops working at once."
              done="The webhook has a new URL."
              run={() => api('POST /api/workflow-recipes/{id}/webhook/rotate', { id, body: {} })}
            >
              Replace the URL
            </Action>
          }
        >
          <Copyable text={webhook_url} />
          {isSigned ? (
            <Quiet>Only deliveries with the sender’s signature are accepted.</Quiet>
          ) : (
            <Copyable text={curlLine(webhook_url, recipe.inputs, recipe.steps)} />
          )}
        </Section>
      )}
      {subscription && (
        <Section title="Subscription" about={subscription.reason}>
          <Status of={subscription.status} />
        </Section>
      )}
      <Section title="Deliveries">
        <List
          route="GET /api/workflow-recipes/{id}/webhook/deliveries"
          request={{ id }}
          every={() => 5000}
          empty="Nothing has been delivered yet."
          columns={{
            Received: ({ created_at }) => <Time at={created_at} />,
            ...OUTCOME,
          }}
        />
      </Section>
    </>
  );
}
