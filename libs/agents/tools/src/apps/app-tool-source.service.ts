import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type AppAction, AppConnectionsService, ComposioService } from '#integrations/composio';
import { stringifyJson } from '#platform/json';
import { type ToolSource, ToolSourceRegistry, unusableToolError } from '../tool-source.registry.js';
import type { Tool } from '../tool.js';

/** Composio's actions, such as `app:GITHUB_CREATE_AN_ISSUE`, run on the workspace's own account. */
@Injectable()
export class AppToolSource implements ToolSource {
  readonly kind = 'app';
  /** Descriptions are the same for every workspace. */
  private readonly known = new LRUCache<string, AppAction>({ max: 1000, ttl: 3_600_000 });

  constructor(
    private readonly composio: ComposioService,
    private readonly connections: AppConnectionsService,
    sources: ToolSourceRegistry,
  ) {
    sources.register(this);
  }

  async resolveTools(name: string): Promise<Tool[]> {
    if (!/^[A-Z\d][A-Z\d_]*$/.test(name)) {
      throw unusableToolError(
        'An app action is named in capitals, such as app:GITHUB_CREATE_AN_ISSUE.',
      );
    }
    const action = this.known.get(name) ?? (await this.composio.describeTool(name));
    if (!this.known.has(name)) this.known.set(name, action);
    const { app, description, parameters } = action;
    const run: Tool['run'] = async (args, { signal }) => {
      const account = await this.connections.requireActiveAccountId(app, signal);
      const data = await this.composio.executeTool(name, account, args, signal);
      return { content: stringifyJson(data ?? {}) };
    };
    return [{ name, description, parameters, run }];
  }
}
