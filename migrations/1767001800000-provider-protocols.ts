import { SqlMigration } from '#database';

export class ProviderProtocols1767001800000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE providers
      ADD protocol text NOT NULL DEFAULT 'openai',
      ADD headers sealed,
      ADD header_names json NOT NULL DEFAULT '[]';

    ALTER TABLE model_catalog
      ADD cached_input_usd_per_million numeric,
      ADD cache_write_usd_per_million numeric;
  `;
}
