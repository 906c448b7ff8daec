import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useChoice, useSearchBox } from '../ui/filters';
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
  const [search, searchBox] = useSearchBox('Search the input');
  const [label, labelBox] = useSearchBox('Label, as name:value', 'label');
  // A label is not a filter until its name has been typed out.
  const filters = { search: search || undefined, label: /^[^:]+:/.test(label) ? label : undefined };
  const isFiltered = filters.search ?? filters.label;
  return (
    <Page
      title="Runs"
      about="Every run of every recipe, newest first."
      actions={
        <Group gap="xs">
          {searchBox}
          {labelBox}
          {filter}
        </Group>
      }
    >
      <RunList
        status={status}
        {...filters}
        empty={isFiltered ? 'No run matches.' : status && `No run is ${status}.`}
      />
    </Page>
  );
}
