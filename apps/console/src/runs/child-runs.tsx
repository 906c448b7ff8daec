import { Button, Group, Progress } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import type { ChildRunCounts, StepResultView } from '../api/schema';
import { count, counted } from '../ui/format';
import { useAddressed } from '../ui/page';
import { ALL_STEPS } from './all-steps';

/** How far a loop is, and the way to its child runs or to a sub-recipe's run. */
export function ChildRuns({
  step: { kind, child_execution_id },
  counts,
}: {
  step: StepResultView;
  counts: ChildRunCounts | null;
}): ReactNode {
  const [, setStatus] = useAddressed('status');
  const link = child_execution_id && (
    <Link href={`/runs/${child_execution_id}`}>
      {kind === 'repeat' ? 'Open the latest round' : 'Open its run'}
    </Link>
  );
  if (!counts) return link;
  const { total, completed, failed } = counts;
  const showFailures = (): void => {
    setStatus('failed');
    document.getElementById(ALL_STEPS)?.scrollIntoView();
  };
  return (
    <>
      <Group gap="xs">
        <span>
          {count(completed)} of {counted(total, kind === 'repeat' ? 'round' : 'item')} completed
          {failed > 0 && `, ${count(failed)} failed`}
        </span>
        {failed > 0 && (
          <Button size="compact-xs" variant="default" onClick={showFailures}>
            Show the failures
          </Button>
        )}
        {link}
      </Group>
      {kind === 'for_each' && completed + failed < total && (
        <Progress aria-label="Items that have ended" value={(100 * (completed + failed)) / total} />
      )}
    </>
  );
}
