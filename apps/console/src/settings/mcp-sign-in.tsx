import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { api } from '../api/client';
import { refresh } from '../api/queries';
import { Notice } from '../ui/states';

/** Leaves the console for the server's sign-in page, which sends the browser back here. */
export async function signInTo(id: number): Promise<void> {
  const { authorization_url } = await api('POST /api/mcp-servers/{id}/authorize', {
    id,
    body: { redirect_uri: `${location.origin}/settings/mcp` },
  });
  location.assign(authorization_url);
}

/** Finishes a sign-in when the browser has just come back from one. */
export function SignInOutcome(): ReactNode {
  const { mutate, isPending, error, data } = useMutation({
    mutationFn: (callback_url: string) =>
      api('POST /api/mcp-servers/oauth-callback', { body: { callback_url } }),
    onSettled: refresh,
  });
  useEffect(() => {
    const { href, pathname, search } = location;
    if (!new URLSearchParams(search).has('state')) return;
    // The code works once, and should not stay in the browser's history.
    history.replaceState(null, '', pathname);
    mutate(href);
  }, [mutate]);
  if (isPending) return <Notice tone="wait">Finishing the sign-in…</Notice>;
  if (error) return <Notice tone="bad">{error.message}</Notice>;
  return data && <Notice tone="good">{data.name} is connected.</Notice>;
}
