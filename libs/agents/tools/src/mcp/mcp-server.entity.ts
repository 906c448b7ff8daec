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
}
