import { StartupError } from '#platform/config';
import type { SecretBox } from '#platform/secrets';
import type { Connections } from './connections.js';
import { AcrossWorkspaces } from './database.js';
import { json, sql, type Statement } from './sql.js';

const NAME = 'secret_key_check';

/** Says that from now on the database's secrets are sealed with that key. */
export function keyCheckFor(secrets: SecretBox): Statement {
  return sql`
    INSERT INTO installation VALUES (${NAME}, ${json(secrets.seal(NAME, NAME))})
    ON CONFLICT (name) DO UPDATE SET value = excluded.value`;
}

export async function storedKeyCheck(connections: Connections): Promise<string | undefined> {
  const [row] = await new AcrossWorkspaces(connections).query(sql<{ value: string }>`
    SELECT value FROM installation WHERE name = ${NAME}`);
  return row?.value;
}

export function opensKeyCheck(secrets: SecretBox, check: string): boolean {
  try {
    return secrets.open(check, NAME) === NAME;
  } catch {
    return false;
  }
}

/**
 * The first start seals a value. One that cannot open it would fail on every stored secret. Call it
 * under the start-up lock.
 */
export async function requireSecretKey(
  connections: Connections,
  secrets: SecretBox,
): Promise<void> {
  const check = await storedKeyCheck(connections);
  if (check === undefined) {
    await new AcrossWorkspaces(connections).query(keyCheckFor(secrets));
  } else if (!opensKeyCheck(secrets, check)) {
    throw new StartupError(
      "This database's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one, or restore secret.key.",
    );
  }
}
