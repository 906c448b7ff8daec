import { useWindowEvent } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { lazy, type ReactNode, Suspense } from 'react';
import { queries, SESSION } from '../api/queries';
import { Loaded, Loading } from '../ui/states';
import { dismissAll } from '../ui/toasts';
import { Layout } from './layout';
import { openSession, type Session, WorkspaceContext } from './session';

const SignIn = lazy(() => import('./sign-in'));

function readerOf(session: Session): string {
  return session.state === 'in' ? `${session.workspace.actor} in ${session.workspace.id}` : '';
}

let lastReader = '';

/** What was read in another workspace, or with other rights, must not stay. */
async function openCleanSession(): Promise<Session> {
  const session = await openSession();
  if (readerOf(session) !== lastReader) {
    lastReader = readerOf(session);
    queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== SESSION });
    dismissAll();
  }
  return session;
}

export function Gate(): ReactNode {
  const session = useQuery({ queryKey: [SESSION], queryFn: openCleanSession });
  // Another tab may have replaced the key that they share.
  useWindowEvent('storage', () => void session.refetch());
  return (
    <Suspense fallback={<Loading />}>
      <Loaded query={session}>
        {(now) =>
          now.state === 'in' ? (
            <WorkspaceContext value={now.workspace}>
              <Layout key={readerOf(now)} />
            </WorkspaceContext>
          ) : (
            <SignIn session={now} />
          )
        }
      </Loaded>
    </Suspense>
  );
}
