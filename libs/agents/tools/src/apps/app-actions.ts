import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { type AppAction, AppConnections, Composio } from '#integrations/composio';
import { stringifyJson } from '#platform/json';
import { type ToolSource, ToolSourceRegistry, unusable } from '../tool-source.js';
import type { Tool } from '../tool.js';

/** Composio's actions, such as `app:GITHUB_CREATE_AN_ISSUE`, run on the workspace's own account. */
@Injectable()
export class AppActions implements ToolSource {
  readonly kind = 'app';
  /** Descriptions are the same for every workspace. */
  private readonly known = new LRUCache<string, AppAction>({ max: 1000, ttl: 3_600_000 });

  constructor(
    private readonly composio: Composio,
    private readonly connections: AppConnections,
    sources: ToolSourceRegistry,
  ) {
    sources.register(this);
  }

  async resolve(name: string): Promise<Tool[]> {
    if (!/^[A-Z\d][A-Z\d_]*$/.test(name)) {
      throw unusable('An app action is named in capitals, such as app:GITHUB_CREATE_AN_ISSUE.');
    }
    const action = this.known.get(name) ?? (await this.composio.describe(name));
    if (!this.known.has(name)) this.known.set(name, action);
    const { app, description, parameters } = action;
    const run: Tool['run'] = async (args, { signal }) => {
      const account = await this.connections.accountFor(app, signal);
      const data = await this.composio.execute(name, account, args, signal);
      return { content: stringifyJson(data ?? {}) };
    };
    return [{ name, description, parameters, run }];
  }
}
