import { SqlMigration } from '#database';

export class Providers1766000100000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE providers (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      name text NOT NULL,
      base_url text NOT NULL,
      api_key sealed,
      models json NOT NULL DEFAULT '[]',
      timeout_seconds integer,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT providers_name_unique UNIQUE (workspace_id, name)
    );
    CALL isolate_by_workspace('providers');

    -- So an agent cannot name another workspace's provider, nor lose its own.
    ALTER TABLE agents
      ADD provider_id integer GENERATED ALWAYS AS ((model_config ->> 'provider_id')::integer) STORED,
      ADD CONSTRAINT agents_provider_known FOREIGN KEY (workspace_id, provider_id) REFERENCES providers;

    CREATE TABLE model_catalog (
      id text COLLATE "C" PRIMARY KEY,
      input_usd_per_million numeric NOT NULL,
      output_usd_per_million numeric NOT NULL
    );
    GRANT SELECT, INSERT, UPDATE, DELETE ON model_catalog TO galley_system;
  `;
}
