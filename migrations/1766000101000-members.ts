import { SqlMigration } from '#database';

export class Members1766000101000 extends SqlMigration {
  readonly sql = `
    -- People belong to no one workspace, so tenants' work cannot read this table at all.
    CREATE TABLE users (
      id text PRIMARY KEY,
      email text,
      name text,
      is_platform_admin boolean NOT NULL DEFAULT false,
      created_at timestamptz NOT NULL DEFAULT now()
    );
    GRANT SELECT, INSERT, UPDATE, DELETE ON users TO galley_system;

    CREATE TABLE members (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      -- Null while an invitation by e-mail address is open. The user need not have signed in yet.
      user_id text,
      email text,
      name text,
      role text NOT NULL,
      -- For those who came through the workspace's Clerk organisation: their role there, and when
      -- the token that said so was issued.
      org_role text,
      org_role_at timestamptz,
      -- The row stays, or the next token of an organisation's member would let them in again.
      removed_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      UNIQUE (user_id, workspace_id)
    );
    CREATE UNIQUE INDEX ON members (email, workspace_id) WHERE user_id IS NULL;
    CALL isolate_by_workspace('members');

    -- Tells every process to look again at the streams that it has open for the workspace.
    CREATE FUNCTION announce_access() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      PERFORM pg_notify('galley', 'access ' || (to_jsonb(OLD) ->> TG_ARGV[0]));
      RETURN NULL;
    END $$;
    CREATE TRIGGER announce AFTER UPDATE OF role, removed_at OR DELETE ON members
      FOR EACH ROW EXECUTE FUNCTION announce_access('workspace_id');
    CREATE TRIGGER announce AFTER UPDATE OF revoked_at ON api_keys
      FOR EACH ROW EXECUTE FUNCTION announce_access('workspace_id');
    CREATE TRIGGER announce AFTER UPDATE OF suspended_at OR DELETE ON workspaces
      FOR EACH ROW EXECUTE FUNCTION announce_access('id');
  `;
}
