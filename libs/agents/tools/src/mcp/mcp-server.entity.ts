import { Column, Entity } from 'typeorm';
import type { ToolDefinition } from '#ai/models';
import { TenantRow } from '#platform/database';

@Entity('mcp_servers')
export class McpServer extends TenantRow {
  @Column('text') name!: string;
  /** Sealed, because many hosted servers put the key in the path or the query. */
  @Column('text') url!: string;
  @Column('text') origin!: string;
  /** Sealed JSON. */
  @Column('text') headers!: string;
  @Column('text', { array: true }) headerNames!: string[];
  /** As the server last listed them. It cannot change what models are told without a refresh. */
  @Column('json') tools!: ToolDefinition[];
}
