import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useNames } from '../api/queries';
import type { ExecutionView } from '../api/schema';
import { count, dollars, duration } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Time } from '../ui/page';
import { Status } from '../ui/states';

interface Props {
  readonly recipeId?: number;
  readonly status?: ExecutionView['status'];
  readonly search?: string;
  readonly label?: string;
  readonly size?: number;
  readonly empty?: string;
}

export function formatLabels({ labels }: ExecutionView): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}:${String(value)}`)
    .join(', ');
}

export function RunList({
  recipeId,
  status,
  search,
  label,
  size,
  empty = 'No runs yet. Press Run on a recipe.',
}: Props): ReactNode {
  const recipeName = useNames('GET /api/workflow-recipes');
  const query = { status, search, label, fields: 'summary' as const };
  const listing = {
    size,
    empty,
    pager: size ? (status ?? 'recent') : 'page',
    every: (runs: ExecutionView[]) =>
      runs.some((run) => ['pending', 'running'].includes(run.status)) ? 2000 : 10_000,
    columns: {
      Run: (run: ExecutionView) => (
        <>
          <Link href={`/runs/${run.execution_id}`}>
            {recipeId ? run.execution_id : recipeName(run.recipe_id)}
          </Link>
          <Quiet>{formatLabels(run)}</Quiet>
        </>
      ),
      Status: (run: ExecutionView) => <Status of={run.status} />,
      Accepted: (run: ExecutionView) => <Time at={run.created_at} />,
      Took: (run: ExecutionView) => duration(run.total_duration_ms),
      ...(!recipeId && {
        Tokens: (run: ExecutionView) => count(run.usage.total_tokens),
        Cost: (run: ExecutionView) => dollars(run.usage.cost_usd),
      }),
      Quality: (run: ExecutionView) => run.quality?.grade ?? '–',
    },
  };
  return recipeId ? (
    <List
      route="GET /api/workflow-recipes/{id}/executions"
      request={{ id: recipeId, query }}
      {...listing}
    />
  ) : (
    <List route="GET /api/workflow-recipes/executions" request={{ query }} {...listing} />
  );
}
