import { Injectable, type OnModuleInit } from '@nestjs/common';
import { StartupError } from '#config';
import { AcrossWorkspaces, json, sql } from '#database';
import { SecretBox } from '#secrets';

const NAME = 'secret_key_check';

/** The first start seals a value. One that cannot open it would fail on every stored secret. */
@Injectable()
export class SecretKeyCheck implements OnModuleInit {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly secrets: SecretBox,
  ) {}

  async onModuleInit(): Promise<void> {
    const [row] = await this.database.query(sql<{ value: string }>`
      INSERT INTO installation VALUES (${NAME}, ${json(this.secrets.seal(NAME, NAME))})
      ON CONFLICT (name) DO UPDATE SET value = installation.value RETURNING value`);
    try {
      this.secrets.open(row?.value ?? '', NAME);
    } catch (cause) {
      throw new StartupError(
        "This database's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one, or restore secret.key.",
        { cause },
      );
    }
  }
}
