import type { Environment } from '../environment.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export interface AccessSettings {
  readonly adminKey?: string;
  readonly secretKey?: string;
  /** Only for `galley rotate-key`. */
  readonly newSecretKey?: string;
  /** The workspace of a request that names none, for callers who may use it. */
  readonly defaultWorkspaceId?: string;
}

export function readAccess(env: Environment): AccessSettings {
  const [workspaceId, defaultWorkspaceId] = ['WORKSPACE_ID', 'DEFAULT_WORKSPACE_ID'].map((name) =>
    env.checked(name, "a workspace's UUID", (id) => (UUID.test(id) ? id.toLowerCase() : undefined)),
  );
  return {
    adminKey: env.key('GALLEY_ADMIN_KEY'),
    secretKey: env.key('GALLEY_SECRET_KEY'),
    newSecretKey: env.key('GALLEY_NEW_SECRET_KEY'),
    defaultWorkspaceId: workspaceId ?? defaultWorkspaceId,
  };
}
