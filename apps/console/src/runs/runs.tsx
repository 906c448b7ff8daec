import type { ReactNode } from 'react';
import { useChoice } from '../ui/filters';
import { Page } from '../ui/page';
import { RunList } from './run-list';

export default function Runs(): ReactNode {
  const [status, filter] = useChoice('status', 'Any status', [
    'pending',
    'running',
    'waiting',
    'completed',
    'failed',
    'cancelled',
  ]);
  return (
    <Page title="Runs" about="Every run of every recipe, newest first." actions={filter}>
      <RunList status={status} empty={status && `No run is ${status}.`} />
    </Page>
  );
}
