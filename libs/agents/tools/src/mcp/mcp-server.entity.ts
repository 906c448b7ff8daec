import { Column, Entity } from 'typeorm';
import type { ToolDefinition } from '#ai/models';
import { TenantEntity } from '#platform/database';

@Entity('mcp_servers')
export class McpServer extends TenantEntity {
  @Column('text') name!: string;
  /** Encrypted, because many hosted servers put the key in the path or the query. */
  @Column('text') url!: string;
  @Column('text') origin!: string;
  /** Encrypted JSON. */
  @Column('text') headers!: string;
  @Column('text', { array: true }) headerNames!: string[];
  /** The tools as last listed. Until a refresh, the server cannot change what models are told. */
  @Column('json') tools!: ToolDefinition[];
  /** The revision of MCP that it spoke then. Null if it has not been read since Galley kept this. */
  @Column('text') protocolVersion!: string | null;
  /** Encrypted `OAuthSettings`. Null for a server that does not use OAuth. */
  @Column('text') oauth!: string | null;
  /** Encrypted `OAuthAttempt`, while someone is signing in. */
  @Column('text') oauthAttempt!: string | null;
  /** The digest of that attempt's `state`. */
  @Column('text') oauthState!: string | null;
  /** Encrypted `OAuthGrant`. */
  @Column('text') oauthGrant!: string | null;
}
