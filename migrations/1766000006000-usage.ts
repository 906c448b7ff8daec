import { SqlMigration } from '#database';

export class Usage1766000006000 extends SqlMigration {
  readonly sql = `
    -- No foreign key to agents or recipes: usage outlives them. 0 stands for none.
    CREATE TABLE usage_by_day (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      day date NOT NULL DEFAULT (now() AT TIME ZONE 'UTC')::date,
      model text COLLATE "C" NOT NULL,
      agent_id integer NOT NULL,
      recipe_id integer NOT NULL,
      shard smallint NOT NULL,
      calls bigint NOT NULL,
      prompt_tokens bigint NOT NULL,
      completion_tokens bigint NOT NULL,
      cost_usd numeric NOT NULL,
      unpriced_calls bigint NOT NULL,
      PRIMARY KEY (workspace_id, day, model, agent_id, recipe_id, shard)
    ) WITH (fillfactor = 50);
    CALL isolate_by_workspace('usage_by_day');
  `;
}
