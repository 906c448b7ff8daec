import { StartupError } from '#config';
import { AcrossWorkspaces, type Connections, json, sql } from '#database';
import type { SecretBox } from '#secrets';

const NAME = 'secret_key_check';

/** The first start seals a value. One that cannot open it would fail on every stored secret. */
export async function requireSecretKey(
  connections: Connections,
  secrets: SecretBox,
): Promise<void> {
  const [row] = await new AcrossWorkspaces(connections).query(sql<{ value: string }>`
    INSERT INTO installation VALUES (${NAME}, ${json(secrets.seal(NAME, NAME))})
    ON CONFLICT (name) DO UPDATE SET value = installation.value RETURNING value`);
  try {
    secrets.open(row?.value ?? '', NAME);
  } catch (cause) {
    throw new StartupError(
      "This database's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one, or restore secret.key.",
      { cause },
    );
  }
}
