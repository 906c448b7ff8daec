import { SqlMigration } from '#database';

export class McpOauth1767002050000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE mcp_servers
      ADD protocol_version text,
      ADD oauth sealed,
      ADD oauth_attempt sealed,
      ADD oauth_state digest,
      ADD oauth_grant sealed,
      ADD refreshing_until timestamptz;
    COMMENT ON COLUMN mcp_servers.refreshing_until IS 'not exported';
  `;
}
