import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client';
import { useApi } from '../api/queries';
import type { ApprovalView, ExecutionView, StepResultView } from '../api/schema';

async function findRoot(execution_id: string): Promise<string> {
  const { parent_execution_id: parent } = await api(
    'GET /api/workflow-recipes/executions/{execution_id}',
    { execution_id },
  );
  return parent ? findRoot(parent) : execution_id;
}

/** Looks up what a step, or one inside it, waits for a person to decide. Oldest first. */
export function usePendingApprovals(
  { execution_id, parent_execution_id: parent }: ExecutionView,
  isLive: boolean,
): (step: StepResultView) => ApprovalView[] {
  // Approvals are listed under the root run.
  const root = useQuery({
    queryKey: ['root run', execution_id],
    queryFn: () => (parent ? findRoot(parent) : execution_id),
    staleTime: Infinity,
    enabled: isLive,
  }).data;
  const pending = useApi(
    'GET /api/approvals',
    { query: { execution_id: root, status: 'pending', limit: 1000 } },
    // A step inside a loop can begin to wait with no event in this run.
    { enabled: isLive && root !== undefined, every: () => 5000 },
  ).data?.items;
  return ({ path }) =>
    (isLive ? (pending ?? []) : [])
      .filter(({ step_path }) =>
        ['.', '['].some((next) => `${step_path ?? ''}.`.startsWith(path + next)),
      )
      .reverse();
}
