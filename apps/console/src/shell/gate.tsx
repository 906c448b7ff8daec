import { useQuery } from '@tanstack/react-query';
import { lazy, type ReactNode, Suspense } from 'react';
import { SESSION } from '../api/queries';
import { Loaded, Loading } from '../ui/states';
import { Layout } from './layout';
import { openSession, WorkspaceContext } from './session';

const SignIn = lazy(() => import('./sign-in'));

export function Gate(): ReactNode {
  const session = useQuery({ queryKey: [SESSION], queryFn: openSession });
  return (
    <Suspense fallback={<Loading />}>
      <Loaded query={session}>
        {(now) =>
          now.state === 'in' ? (
            <WorkspaceContext value={now.workspace}>
              <Layout />
            </WorkspaceContext>
          ) : (
            <SignIn session={now} />
          )
        }
      </Loaded>
    </Suspense>
  );
}
