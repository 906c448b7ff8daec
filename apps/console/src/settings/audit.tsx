import type { ReactNode } from 'react';
import { List } from '../ui/list';
import { Quiet, Time } from '../ui/page';

export function Audit({
  route,
}: {
  route: 'GET /api/workspaces/current/audit' | 'GET /api/admin/audit';
}): ReactNode {
  return (
    <List
      route={route}
      request={{}}
      empty="Nothing has been recorded yet."
      columns={{
        When: ({ created_at }) => <Time at={created_at} />,
        Who: ({ actor }) => actor,
        What: ({ summary, action }) => (
          <>
            {summary}
            <Quiet>{action}</Quiet>
          </>
        ),
        On: ({ resource_id }) => resource_id,
        Answer: ({ status }) => status,
      }}
    />
  );
}
