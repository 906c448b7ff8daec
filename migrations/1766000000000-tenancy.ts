import { SqlMigration } from '#database';

export class Tenancy1766000000000 extends SqlMigration {
  readonly sql = `
    -- Roles belong to the whole server, so another database may have made them, even just now.
    DO $$
    DECLARE name text;
    BEGIN
      FOREACH name IN ARRAY ARRAY['galley_tenant', 'galley_system'] LOOP
        BEGIN
          IF to_regrole(name) IS NULL THEN
            EXECUTE format('CREATE ROLE %I NOLOGIN', name);
            EXECUTE format('GRANT %I TO CURRENT_USER', name);
          ELSIF NOT pg_has_role(name, 'MEMBER') THEN
            EXECUTE format('GRANT %I TO CURRENT_USER', name);
          END IF;
        EXCEPTION WHEN duplicate_object OR unique_violation THEN NULL;
        END;
      END LOOP;
    END $$;

    -- A column's type says that it is secret, so that exports and key rotation can find it.
    CREATE DOMAIN sealed AS text CHECK (VALUE LIKE 'v1.%');
    CREATE DOMAIN digest AS text CHECK (VALUE ~ '^[0-9a-f]{64}$');

    CREATE FUNCTION current_workspace() RETURNS uuid LANGUAGE sql STABLE PARALLEL SAFE
      RETURN nullif(current_setting('galley.workspace_id', true), '')::uuid;

    CREATE PROCEDURE isolate_by_workspace(tenant_table regclass) LANGUAGE plpgsql AS $$
    BEGIN
      EXECUTE format($ddl$
        ALTER TABLE %1$s
          ALTER workspace_id SET NOT NULL,
          ALTER workspace_id SET DEFAULT current_workspace(),
          ENABLE ROW LEVEL SECURITY,
          FORCE ROW LEVEL SECURITY;
        CREATE POLICY own_workspace ON %1$s TO galley_tenant
          USING (workspace_id = current_workspace());
        CREATE POLICY across_workspaces ON %1$s TO galley_system USING (true);
        GRANT SELECT, INSERT, UPDATE, DELETE ON %1$s TO galley_tenant, galley_system;
      $ddl$, tenant_table);
    END $$;

    CREATE TABLE workspaces (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      name text NOT NULL,
      slug text NOT NULL UNIQUE,
      plan text NOT NULL,
      -- Only where this workspace's limits differ from its plan's.
      plan_limits jsonb NOT NULL DEFAULT '{}',
      settings json NOT NULL DEFAULT '{}',
      -- The user whose personal workspace this is, or the organisation that shares it.
      clerk_user_id text UNIQUE,
      clerk_org_id text UNIQUE,
      suspended_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now()
    );
    ALTER TABLE workspaces ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
    CREATE POLICY own_workspace ON workspaces TO galley_tenant USING (id = current_workspace());
    CREATE POLICY across_workspaces ON workspaces TO galley_system USING (true);
    GRANT SELECT, UPDATE (name, settings, updated_at) ON workspaces TO galley_tenant;
    GRANT SELECT, INSERT, UPDATE, DELETE ON workspaces TO galley_system;

    CREATE TABLE api_keys (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      name text NOT NULL,
      role text NOT NULL,
      prefix text NOT NULL,
      key_digest digest NOT NULL UNIQUE,
      scopes text[],
      -- The member who made it, or who made the key that made it. It never outranks or outlasts them.
      user_id text,
      expires_at timestamptz,
      last_used_at timestamptz,
      revoked_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now()
    );
    CREATE INDEX ON api_keys (workspace_id, id);
    CALL isolate_by_workspace('api_keys');

    -- Facts about the installation itself, such as which seeds have run.
    CREATE TABLE installation (name text PRIMARY KEY, value jsonb NOT NULL);
    GRANT SELECT, INSERT, UPDATE, DELETE ON installation TO galley_system;
  `;
}
