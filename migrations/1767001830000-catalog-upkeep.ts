import { SqlMigration } from '#database';

export class CatalogUpkeep1767001830000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE model_catalog
      ADD long_prompt json,
      ADD is_built_in boolean NOT NULL DEFAULT false,
      ADD is_retired boolean NOT NULL DEFAULT false;

    -- The first release's price list. A row with other prices is the operator's.
    UPDATE model_catalog SET is_built_in = true
    WHERE (id, input_usd_per_million, output_usd_per_million) IN (VALUES
      ('gpt-4.1', 2, 8), ('gpt-4.1-mini', 0.4, 1.6), ('gpt-4.1-nano', 0.1, 0.4),
      ('gpt-4o', 2.5, 10), ('gpt-4o-mini', 0.15, 0.6), ('gpt-5', 1.25, 10), ('gpt-5-mini', 0.25, 2),
      ('gpt-5-nano', 0.05, 0.4), ('gpt-5.1', 1.25, 10), ('gpt-5.4', 2.5, 15), ('o3', 2, 8),
      ('o3-mini', 1.1, 4.4), ('o4-mini', 1.1, 4.4), ('text-embedding-3-large', 0.13, 0),
      ('text-embedding-3-small', 0.02, 0));
  `;
}
