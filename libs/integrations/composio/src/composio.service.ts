import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { isRecord, valueAt, withPlainNumbers } from '#platform/json';
import { ComposioError, ignoreNotFound } from './composio-error.js';
import { ComposioHttpClient } from './composio-http-client.service.js';
import type { ConnectionStatus } from './connection.entity.js';

const TOOL_SECONDS = 120;

const STATUSES = new Map<string, ConnectionStatus>([
  ['INITIALIZING', 'pending'],
  ['INITIATED', 'pending'],
  ['ACTIVE', 'active'],
  ['FAILED', 'failed'],
]);

export interface AppAction {
  readonly app: string;
  readonly description: string;
  /** A JSON Schema. */
  readonly parameters: object;
}

function requiredText(answer: unknown, ...path: string[]): string {
  const value = valueAt(answer, path);
  if (typeof value === 'string' && value !== '') return value;
  throw new ComposioError(`Composio's answer has no ${path.join('.')}.`, true);
}

/**
 * Galley's operations at Composio. All workspaces share the operator's project there, and each is
 * the user whose id is the workspace's. That id comes from the context, never from a caller.
 */
@Injectable()
export class ComposioService {
  constructor(private readonly api: ComposioHttpClient) {}

  /** Starts a connected account. A person finishes it by signing in to the app at `redirectUrl`. */
  async linkAccount(
    app: string,
    callbackUrl: string | undefined,
  ): Promise<{ accountId: string; redirectUrl: string }> {
    const body = {
      auth_config_id: await this.findOrCreateAuthConfig(app),
      user_id: currentWorkspaceId(),
      callback_url: callbackUrl,
    };
    const link = await this.api.send('POST', '/connected_accounts/link', { body });
    return {
      accountId: requiredText(link, 'connected_account_id'),
      redirectUrl: requiredText(link, 'redirect_url'),
    };
  }

  async getAccountStatus(accountId: string, signal?: AbortSignal): Promise<ConnectionStatus> {
    const path = `/connected_accounts/${encodeURIComponent(accountId)}`;
    const status = await this.api
      .send('GET', path, { signal })
      .then((account) => requiredText(account, 'status'), ignoreNotFound);
    return STATUSES.get(status ?? '') ?? 'expired';
  }

  async unlinkAccount(accountId: string): Promise<void> {
    const path = `/connected_accounts/${encodeURIComponent(accountId)}`;
    await this.api.send('DELETE', path).catch(ignoreNotFound);
  }

  async describeTool(tool: string): Promise<AppAction> {
    const found = await this.api.send('GET', `/tools/${encodeURIComponent(tool)}`);
    const [description, parameters] = ['description', 'input_parameters'].map((field) =>
      valueAt(found, [field]),
    );
    return {
      app: requiredText(found, 'toolkit', 'slug').toLowerCase(),
      description: typeof description === 'string' ? description : '',
      parameters: {
        type: 'object',
        properties: {},
        ...(isRecord(parameters) && (withPlainNumbers(parameters) as object)),
      },
    };
  }

  /** Runs a tool, such as `GOOGLEDRIVE_LIST_FILES`, and returns its `data`. */
  async executeTool(
    tool: string,
    accountId: string,
    args: object,
    signal?: AbortSignal,
    version?: string,
  ): Promise<unknown> {
    const result = await this.api.send('POST', `/tools/execute/${encodeURIComponent(tool)}`, {
      body: {
        user_id: currentWorkspaceId(),
        connected_account_id: accountId,
        arguments: args,
        version,
      },
      signal,
      timeoutSeconds: TOOL_SECONDS,
    });
    // A tool that fails is still a 200.
    if (valueAt(result, ['successful']) === true) return valueAt(result, ['data']);
    const reason = this.api.sanitizeErrorMessage(valueAt(result, ['error']));
    throw new ComposioError(`${tool} failed: ${reason}.`, false, 200);
  }

  /** Returns the trigger instance's id. Asking for the same thing again gives the same one. */
  async subscribeTrigger(
    trigger: string,
    accountId: string,
    config: object,
    signal: AbortSignal,
  ): Promise<string> {
    const path = `/trigger_instances/${encodeURIComponent(trigger)}/upsert`;
    const body = { connected_account_id: accountId, trigger_config: config };
    return requiredText(await this.api.send('POST', path, { body, signal }), 'trigger_id');
  }

  async unsubscribeTrigger(instanceId: string, signal: AbortSignal): Promise<void> {
    const path = `/trigger_instances/manage/${encodeURIComponent(instanceId)}`;
    await this.api.send('DELETE', path, { signal }).catch(ignoreNotFound);
  }

  /** The app's auth config: the operator's own if there is one, else one that Composio manages. */
  private async findOrCreateAuthConfig(app: string): Promise<string> {
    const known = await this.api.send(
      'GET',
      `/auth_configs?toolkit_slug=${encodeURIComponent(app)}`,
    );
    const items = valueAt(known, ['items']);
    const usable = (Array.isArray(items) ? (items as unknown[]) : []).filter(
      (item) =>
        valueAt(item, ['toolkit', 'slug']) === app && valueAt(item, ['status']) !== 'DISABLED',
    );
    const own = usable.find((item) => valueAt(item, ['is_composio_managed']) === false);
    if (usable.length > 0) return requiredText(own ?? usable[0], 'id');
    const body = { toolkit: { slug: app }, auth_config: { type: 'use_composio_managed_auth' } };
    return requiredText(
      await this.api.send('POST', '/auth_configs', { body }),
      'auth_config',
      'id',
    );
  }
}
