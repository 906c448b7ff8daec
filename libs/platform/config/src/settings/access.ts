import type { EnvironmentReader } from '../environment-reader.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

export interface AccessSettings {
  readonly adminKey?: string;
  readonly secretKey?: string;
  /** Only for `galley rotate-key`. */
  readonly newSecretKey?: string;
  /** The workspace of a request that names none, for callers who may use it. */
  readonly defaultWorkspaceId?: string;
}

export function readAccess(env: EnvironmentReader): AccessSettings {
  const [workspaceId, defaultWorkspaceId] = ['WORKSPACE_ID', 'DEFAULT_WORKSPACE_ID'].map((name) =>
    env.readAndParse(name, "a workspace's UUID", (id) =>
      UUID.test(id) ? id.toLowerCase() : undefined,
    ),
  );
  return {
    adminKey: env.readSecretKey('GALLEY_ADMIN_KEY'),
    secretKey: env.readSecretKey('GALLEY_SECRET_KEY'),
    newSecretKey: env.readSecretKey('GALLEY_NEW_SECRET_KEY'),
    defaultWorkspaceId: workspaceId ?? defaultWorkspaceId,
  };
}
