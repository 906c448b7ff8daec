const KEY = 'galley.key';
const WORKSPACE = 'galley.workspace';

/** As much of Clerk's browser library as the console uses. */
interface Clerk {
  readonly session?: { getToken(): Promise<string | null> } | null;
  load(): Promise<void>;
  redirectToSignIn(options: { signInForceRedirectUrl: string }): Promise<void>;
  signOut(): Promise<void>;
}

let clerk: Clerk | undefined;

function storedKey(): string | null {
  return sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
}

/** Clerk serves its library from the application's own host, which the publishable key encodes. */
export async function loadClerk(publishableKey: string): Promise<Clerk> {
  if (clerk) return clerk;
  const host = atob(publishableKey.split('_')[2] ?? '').replace(/\$$/, '');
  const script = document.createElement('script');
  script.src = `https://${host}/npm/@clerk/clerk-js@5/dist/clerk.browser.js`;
  script.crossOrigin = 'anonymous';
  script.dataset.clerkPublishableKey = publishableKey;
  await new Promise((resolve, reject) => {
    script.onload = resolve;
    script.onerror = () => reject(new Error(`Clerk cannot be reached at ${host}.`));
    document.head.append(script);
  });
  const loaded = (window as unknown as { Clerk: Clerk }).Clerk;
  await loaded.load();
  return (clerk = loaded);
}

export const credentials = {
  exist: (): boolean => Boolean(storedKey() ?? clerk?.session),

  /** A workspace's own keys start with `gk_`. The operator's has to name one. */
  lackWorkspace: (): boolean =>
    storedKey()?.startsWith('gk_') === false && !sessionStorage.getItem(WORKSPACE),

  async headers(): Promise<Record<string, string>> {
    const token = storedKey() ?? (await clerk?.session?.getToken());
    const workspace = sessionStorage.getItem(WORKSPACE);
    return {
      ...(token && { authorization: `Bearer ${token}` }),
      ...(workspace && { 'x-workspace-id': workspace }),
    };
  },

  keep(key: string, { beyondThisTab }: { beyondThisTab: boolean }): void {
    (beyondThisTab ? localStorage : sessionStorage).setItem(KEY, key);
  },

  name(workspaceId: string): void {
    sessionStorage.setItem(WORKSPACE, workspaceId);
  },

  forget(): void {
    localStorage.removeItem(KEY);
    sessionStorage.removeItem(KEY);
    sessionStorage.removeItem(WORKSPACE);
  },
};

/** Loads the page anew, so that nothing of the last workspace stays in memory. */
export function switchTo(workspaceId: string): void {
  credentials.name(workspaceId);
  location.assign('/');
}

export async function signOut(): Promise<void> {
  credentials.forget();
  await clerk?.signOut();
  location.assign('/');
}
