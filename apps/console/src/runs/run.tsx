import { Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { api } from '../api/client';
import { ALL, useApi } from '../api/queries';
import type { ExecutionView, Quality } from '../api/schema';
import { Suggestions } from '../recipes/suggestions';
import { Action } from '../ui/action';
import { count, dollars, duration, percent, sentence } from '../ui/format';
import { Facts, Page, Quiet, Section, Time, useId } from '../ui/page';
import { Empty, Loaded, Notice, Status } from '../ui/states';
import { Value } from '../ui/value';
import { AllSteps } from './all-steps';
import { usePendingApprovals } from './run-approvals';
import { RunFiles } from './run-files';
import { formatLabels } from './run-list';
import { Step } from './step';
import { countsOf, spansOf, useTimeline } from './timeline';

const MARKS = ['completeness', 'accuracy', 'efficiency', 'reliability', 'cost'] as const;

function useNow(isTicking: boolean): number {
  const [now, setNow] = useState(Date.now);
  useEffect(() => {
    const timer = isTicking ? setInterval(() => setNow(Date.now()), 500) : undefined;
    return () => clearInterval(timer);
  }, [isTicking]);
  return now;
}

function QualityPanel({ quality }: { quality: Quality }): ReactNode {
  return (
    <Section
      boxed
      title={`Quality: ${quality.grade}`}
      about="How smoothly it ran, not whether it is right."
    >
      {quality.below_threshold && <Notice tone="wait">Below the recipe’s threshold.</Notice>}
      <Facts
        of={Object.fromEntries(MARKS.map((mark) => [sentence(mark), percent(quality[mark])]))}
      />
    </Section>
  );
}

function RunPage({ run }: { run: ExecutionView }): ReactNode {
  const { execution_id, recipe_id, parent_execution_id: parent } = run;
  const [, navigate] = useLocation();
  const timeline = useTimeline(execution_id);
  const recipe = useApi('GET /api/workflow-recipes', ALL).data?.items.find(
    ({ id }) => id === recipe_id,
  );
  const isLive = ['pending', 'running', 'waiting'].includes(run.status);
  const approvalsOf = usePendingApprovals(run, isLive);
  const now = useNow(isLive);
  const start = Date.parse(run.started_at ?? run.created_at);
  const end = run.completed_at
    ? Date.parse(run.completed_at)
    : Math.max(now, Date.parse(run.updated_at));
  // A loop's child run has the loop's steps, and not the recipe's.
  const planned = !parent && recipe?.version === run.recipe_version ? recipe.steps : [];
  const unreached = planned.filter(
    ({ step_id }) => !run.step_results.some((step) => step.step_id === step_id),
  );
  const retry = async (version?: 'latest'): Promise<void> => {
    const next = await api('POST /api/workflow-recipes/executions/{execution_id}/retry', {
      execution_id,
      body: { version },
    });
    navigate(`/runs/${next.execution_id}`);
  };
  const remove = async (): Promise<void> => {
    await api('DELETE /api/workflow-recipes/executions/{execution_id}', { execution_id });
    navigate('/runs');
  };
  const canRetry = !parent && ['failed', 'cancelled'].includes(run.status);
  return (
    <Page
      title={run.path ?? recipe?.name ?? 'Run'}
      about={
        <Group gap="sm">
          <span role="status" aria-label="Status of the run">
            <Status of={run.status} />
          </span>
          {execution_id}
          {parent && <Link href={`/runs/${parent}`}>Open the parent run</Link>}
        </Group>
      }
      actions={
        <>
          {isLive && (
            <Action
              confirm="Its calls are aborted, and no later step runs."
              run={() =>
                api('POST /api/workflow-recipes/executions/{execution_id}/cancel', { execution_id })
              }
            >
              Cancel the run
            </Action>
          )}
          {!isLive && !parent && (
            <Action
              confirm="Its input, prompts and results are erased. Its usage stays."
              run={remove}
            >
              Delete the run
            </Action>
          )}
          {canRetry && recipe && recipe.version !== run.recipe_version && (
            <Action run={() => retry('latest')}>Retry on the latest version</Action>
          )}
          {canRetry && (
            <Action variant="filled" run={() => retry()}>
              Retry from where it stopped
            </Action>
          )}
        </>
      }
    >
      {run.error_message && (
        <Notice tone="bad">
          {run.error_message}
          {parent && <Quiet>A child run cannot be retried by itself.</Quiet>}
        </Notice>
      )}
      <div className="split">
        <Stack gap="sm">
          {run.step_results.length === 0 && isLive && <Empty>Waiting for a worker.</Empty>}
          {run.step_results.map((step) => (
            <Step
              key={step.step_id}
              counts={countsOf(step, timeline)}
              approvals={approvalsOf(step)}
              step={step}
              start={start}
              end={end}
              spans={spansOf(timeline.events, step.step_id, end, step.status)}
            />
          ))}
          {unreached.map(({ step_id }) => (
            <Group key={step_id} className="panel" justify="space-between">
              <strong>{step_id}</strong>
              <Status of={isLive ? 'not started' : 'not reached'} />
            </Group>
          ))}
          {run.step_results.some((step) => step.child_runs ?? step.child_execution_id) && (
            <AllSteps runId={execution_id} isLive={isLive} />
          )}
          <details className="panel">
            <summary>Events ({count(timeline.length)})</summary>
            {timeline.length > timeline.latest.length && (
              <Quiet>The last {timeline.latest.length}:</Quiet>
            )}
            {timeline.latest.map(({ type, at, step_id, attempt, index }, place) => (
              <Quiet key={place}>
                +{duration(Math.max(0, Date.parse(at) - start))} · {type} {step_id}
                {index !== undefined && `[${index}]`}
                {attempt ? `, attempt ${attempt}` : ''}
              </Quiet>
            ))}
          </details>
        </Stack>
        <Stack gap="sm">
          <Section boxed title="Details">
            <Facts
              of={{
                Recipe: recipe ? (
                  <Link href={`/recipes/${recipe_id}`}>Version {run.recipe_version}</Link>
                ) : (
                  `Version ${run.recipe_version}`
                ),
                'Started by': run.triggered_by,
                'Retry of': run.retry_of ? (
                  <Link href={`/runs/${run.retry_of}`}>An earlier run</Link>
                ) : undefined,
                'Retried by':
                  run.retries.length > 0 ? (
                    <Link href={`/runs/${run.retries.at(-1) ?? ''}`}>A later run</Link>
                  ) : undefined,
                Labels: formatLabels(run) || undefined,
                Accepted: <Time at={run.created_at} />,
                [isLive ? 'So far' : 'Took']: duration(
                  isLive ? end - start : run.total_duration_ms,
                ),
                Tokens: count(run.usage.total_tokens),
                Cost: dollars(run.usage.cost_usd),
              }}
            />
          </Section>
          <Section boxed title="Input">
            <Value of={run.input_data} />
          </Section>
          <RunFiles input={run.input_data} />
          {run.quality && <QualityPanel quality={run.quality} />}
          {recipe && !isLive && !parent && <Suggestions recipeId={recipe_id} />}
        </Stack>
      </div>
    </Page>
  );
}

export default function Run(): ReactNode {
  const run = useApi('GET /api/workflow-recipes/executions/{execution_id}', {
    execution_id: useId(),
  });
  return <Loaded query={run}>{(loaded) => <RunPage run={loaded} />}</Loaded>;
}
