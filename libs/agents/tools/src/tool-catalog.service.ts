import { Injectable } from '@nestjs/common';
import { ApiError } from '#platform/http';
import { SearchDocumentsTool } from './search-documents-tool.service.js';
import {
  ToolSession,
  ToolSourceRegistry,
  type ToolView,
  unusableToolError,
} from './tool-source.registry.js';
import type { Tool } from './tool.js';

/** The tools that an agent can be given, by name. */
@Injectable()
export class ToolCatalogService {
  readonly builtIn: readonly Tool[];

  constructor(
    private readonly sources: ToolSourceRegistry,
    searchDocuments: SearchDocumentsTool,
  ) {
    this.builtIn = [searchDocuments];
  }

  /** A built-in tool works in every workspace, with no set-up. */
  isBuiltIn(name: string): boolean {
    return this.builtIn.some((tool) => tool.name === name);
  }

  async list(): Promise<ToolView[]> {
    const all = this.builtIn.map(({ name, description }) => ({ name, description }));
    for (const source of this.sources.getAll()) all.push(...((await source.list?.()) ?? []));
    return all;
  }

  /**
   * Throws a 400 for a name that is not a tool. It may call Composio, so use it outside a
   * transaction.
   */
  async validateNames(names: readonly string[], field = 'tools'): Promise<void> {
    for (const [index, name] of names.entries()) {
      await this.resolveTools(name, new ToolSession()).catch((error: unknown) => {
        if (!(error instanceof ApiError) || error.status >= 500) throw error;
        const param = `${field}[${index}]`;
        throw new ApiError('invalid_request', `${param} is refused: ${error.message}`, { param });
      });
    }
  }

  /** For a name that must stand for a single tool, and not for all of a server's. */
  async resolveOneTool(name: string, session: ToolSession): Promise<Tool> {
    const [tool, other] = await this.resolveTools(name, session);
    if (tool && !other) return tool;
    throw unusableToolError(
      `${name} is not one tool. Name one, such as ${tool?.fullName ?? `${name}/<tool>`}.`,
    );
  }

  async resolveTools(name: string, session: ToolSession): Promise<Tool[]> {
    const builtIn = this.builtIn.find((tool) => tool.name === name);
    if (builtIn) return [builtIn];
    const [, kind = '', rest = ''] = /^(\w+):(.+)$/.exec(name) ?? [];
    const source = this.sources.getAll().find((candidate) => candidate.kind === kind);
    if (source) return source.resolveTools(rest, session);
    throw unusableToolError(`There is no tool ${name}. See GET /api/tools.`);
  }
}
