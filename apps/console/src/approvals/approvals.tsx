import type { ReactNode } from 'react';
import type { ApprovalView } from '../api/schema';
import { Paged } from '../ui/list';
import { Page, Tabs } from '../ui/page';
import { Approval } from './approval';

const TABS: [status: ApprovalView['status'], label: string, empty: string][] = [
  ['pending', 'Waiting', 'Nothing waits for a person.'],
  ['approved', 'Approved', 'Nothing has been approved yet.'],
  ['rejected', 'Rejected', 'Nothing has been rejected.'],
  ['expired', 'Expired', 'Nothing has run out of time.'],
  ['cancelled', 'Cancelled', 'Nothing was cancelled while it waited.'],
];

export default function Approvals(): ReactNode {
  return (
    <Page title="Approvals" about="Steps, tool calls and questions for a person, newest first.">
      <Tabs
        base="/runs/approvals"
        tabs={TABS.map(([status, label, empty]) => [
          status,
          label,
          <Paged
            route="GET /api/approvals"
            request={{ query: { status } }}
            every={() => status === 'pending' && 5000}
            empty={empty}
          >
            {(items) => items.map((one) => <Approval key={one.id} of={one} linked />)}
          </Paged>,
        ])}
      />
    </Page>
  );
}
