import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { api } from '../api/client';
import { useApi } from '../api/queries';
import { Contents } from '../marketplace/contents';
import { Action } from '../ui/action';
import { FormButton } from '../ui/form';
import { sentence } from '../ui/format';
import { List } from '../ui/list';
import { Quiet, Section, Time, useId } from '../ui/page';
import { Loaded, Status } from '../ui/states';

function Review({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useApi('GET /api/admin/marketplace/submissions/{id}', { id })}>
      {({ name, version, description, status, content }) => (
        <Section
          title={`${name} ${version}`}
          about={description}
          actions={
            status === 'pending' ? (
              // With the version, so that one submitted during the review is not approved unseen.
              <>
                <FormButton
                  needs="viewer"
                  label="Reject"
                  submitLabel="Reject"
                  initial={{ reason: '' }}
                  fields={[{ name: 'reason', label: 'Reason', kind: 'long', required: true }]}
                  submit={({ reason }) =>
                    api('POST /api/marketplace/items/{id}/reject', {
                      id,
                      body: { version, reason },
                    })
                  }
                />
                <Action
                  needs="viewer"
                  variant="filled"
                  run={() =>
                    api('POST /api/marketplace/items/{id}/approve', { id, body: { version } })
                  }
                >
                  Approve
                </Action>
              </>
            ) : (
              <Status of={status} />
            )
          }
        >
          <Contents of={content} />
        </Section>
      )}
    </Loaded>
  );
}

export function Moderation(): ReactNode {
  const opened = useId();
  if (opened) return <Review id={opened} />;
  return (
    <List
      route="GET /api/admin/marketplace/submissions"
      request={{ query: { status: 'pending' } }}
      empty="Nothing waits for review."
      columns={{
        Name: ({ id, name, description }) => (
          <>
            <Link href={`/admin/moderation/${id}`}>{name}</Link>
            <Quiet>{description}</Quiet>
          </>
        ),
        Type: ({ type }) => sentence(type),
        Version: ({ version }) => version,
        Submitted: ({ created_at }) => <Time at={created_at} />,
      }}
    />
  );
}
