import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import type { DocumentFilter } from '#knowledge/documents';
import { ApiError } from '#platform/http';
import { Registry } from '#platform/registry';
import type { Tool } from './tool.js';

export class ToolView {
  @ApiProperty({ description: "What to put in an agent's `tools`." }) name!: string;
  @ApiProperty() description!: string;
}

/** Holds what the tools of one answer share, such as a connection to an MCP server. */
export class ToolSession {
  private readonly open = new Map<string, { close(): Promise<void> }>();

  /** The agent's `document_filter`, and those of the agents that asked it. */
  constructor(readonly documentFilters: readonly DocumentFilter[] = []) {}

  /** A `key` always names the same kind of thing. */
  getOrOpenConnection<T extends { close(): Promise<void> }>(key: string, create: () => T): T {
    if (!this.open.has(key)) this.open.set(key, create());
    return this.open.get(key) as T;
  }

  async close(): Promise<void> {
    await Promise.all([...this.open.values()].map((shared) => shared.close()));
  }
}

/** One kind of tool. Agents name them `<kind>:<name>`. */
export interface ToolSource {
  readonly kind: string;
  /** Throws an `ApiError` that says why there is no such tool. */
  resolveTools(name: string, session: ToolSession): Promise<Tool[]>;
  /** The workspace's tools of this kind, if they can be listed. */
  list?(): Promise<ToolView[]>;
}

export function unusableToolError(message: string): ApiError {
  return new ApiError('invalid_state', message);
}

@Injectable()
export class ToolSourceRegistry extends Registry<ToolSource> {}
