import { StartupError } from '#platform/config';
import type { SecretBox } from '#platform/secrets';
import type { ConnectionPool } from './connection-pool.js';
import { AcrossWorkspaces } from './database.service.js';
import { json, sql, type Statement } from './sql.js';

const NAME = 'secret_key_check';

/** Records that from now on the database's secrets are encrypted with that key. */
export function storeKeyCheckStatement(secrets: SecretBox): Statement {
  return sql`
    INSERT INTO installation VALUES (${NAME}, ${json(secrets.encrypt(NAME, NAME))})
    ON CONFLICT (name) DO UPDATE SET value = excluded.value`;
}

export async function readKeyCheck(connections: ConnectionPool): Promise<string | undefined> {
  const [row] = await new AcrossWorkspaces(connections).query(sql<{ value: string }>`
    SELECT value FROM installation WHERE name = ${NAME}`);
  return row?.value;
}

export function canDecryptKeyCheck(secrets: SecretBox, check: string): boolean {
  try {
    return secrets.decrypt(check, NAME) === NAME;
  } catch {
    return false;
  }
}

/**
 * Throws if the secrets were encrypted with another key. The first start stores the value that this
 * checks. Call it under the start-up lock.
 */
export async function requireSecretKey(
  connections: ConnectionPool,
  secrets: SecretBox,
): Promise<void> {
  const check = await readKeyCheck(connections);
  if (check === undefined) {
    await new AcrossWorkspaces(connections).query(storeKeyCheckStatement(secrets));
  } else if (!canDecryptKeyCheck(secrets, check)) {
    throw new StartupError(
      "This database's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one, or restore secret.key.",
    );
  }
}
