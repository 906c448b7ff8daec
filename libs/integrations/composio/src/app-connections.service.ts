import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Database, type Transaction } from '#platform/database';
import {
  ApiError,
  entityRows,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { Logger } from '#platform/observability';
import { type ExternalStore, ExternalStoreRegistry } from '#tenancy/workspaces';
import { ComposioError } from './composio-error.js';
import { ComposioService } from './composio.service.js';
import { ConnectionListenerRegistry } from './connection-listener.registry.js';
import type { ConnectAppDto } from './connection.dto.js';
import { AppConnection } from './connection.entity.js';
import {
  type AppConnectionView,
  connectionView,
  type NewAppConnectionView,
} from './connection.view.js';

function alreadyConnected({ app, id }: AppConnection): ApiError {
  const message = `${app} is connected already. To use another account, delete connection ${id}.`;
  return new ApiError('conflict', message, { param: 'app' });
}

/** The apps that a workspace has connected through Composio: one account for each. */
@Injectable()
export class AppConnectionsService implements ExternalStore {
  constructor(
    private readonly database: Database,
    private readonly composio: ComposioService,
    private readonly logger: Logger,
    private readonly listeners: ConnectionListenerRegistry,
    externalStores: ExternalStoreRegistry,
    config: Config,
  ) {
    if (config.composio.apiKey) externalStores.register(this);
  }

  /**
   * Starts to connect an app. An existing connection that is not active starts over, with the same
   * id.
   */
  async connect(fields: ConnectAppDto): Promise<NewAppConnectionView> {
    const app = fields.app.toLowerCase();
    const before = await this.find({ app });
    if (before) {
      if ((await this.refreshStatus(before)).status === 'active') throw alreadyConnected(before);
      await this.composio.unlinkAccount(before.accountId);
    }
    const { accountId, redirectUrl } = await this.composio.linkAccount(app, fields.callback_url);
    const connection = await this.database.transaction(async (transaction) => {
      await transaction.advisoryLock(`connection to ${app}`);
      const connections = transaction.repository(AppConnection);
      const current = await connections.findOneBy({ app });
      if (current && current.accountId !== before?.accountId) return undefined;
      const draft = connections.merge(current ?? connections.create({ app }), { accountId });
      draft.status = 'pending';
      await this.notifyListeners(app, transaction);
      return connections.save(draft);
    });
    if (connection) return { ...connectionView(connection), redirect_url: redirectUrl };
    await this.composio.unlinkAccount(accountId);
    throw new ApiError('conflict', `Another request is connecting ${app}. Use its redirect_url.`);
  }

  list(query: PageQuery): Promise<Page<AppConnectionView>> {
    return paginate(query, entityRows(this.database, AppConnection), (connection) =>
      connection.status === 'pending'
        ? this.toRefreshedView(connection)
        : connectionView(connection),
    );
  }

  async get(id: number): Promise<AppConnectionView> {
    return this.toRefreshedView(await this.getOrThrow(id));
  }

  /**
   * Composio deletes the credentials first, so after a failure the connection can be deleted again.
   */
  async delete(id: number): Promise<void> {
    const { app, accountId } = await this.getOrThrow(id);
    await this.composio.unlinkAccount(accountId);
    await this.database.transaction(async (transaction) => {
      await transaction.repository(AppConnection).delete({ id, accountId });
      await this.notifyListeners(app, transaction);
    });
  }

  /**
   * The id of the app's Composio account. Throws `invalid_state` if it is not connected and active.
   */
  async requireActiveAccountId(app: string, signal?: AbortSignal): Promise<string> {
    const stored = await this.find({ app });
    const connection =
      stored && stored.status !== 'active' ? await this.refreshStatus(stored, signal) : stored;
    if (connection?.status === 'active') return connection.accountId;
    const problem = connection
      ? `The connection to ${app} is ${connection.status}`
      : `${app} is not connected`;
    const advice = 'Sign in at the redirect_url that POST /api/connections gives';
    throw new ApiError('invalid_state', `${problem}. ${advice}.`);
  }

  /** Call it when Composio reports a change to an account. */
  async refreshByAccountId(accountId: string): Promise<void> {
    const connection = await this.find({ accountId });
    if (connection) await this.refreshStatus(connection);
  }

  /** An erased workspace leaves no credentials at Composio. */
  async eraseWorkspace(): Promise<void> {
    const connections = await this.database.transaction((transaction) =>
      transaction.repository(AppConnection).find(),
    );
    for (const { accountId } of connections) await this.composio.unlinkAccount(accountId);
  }

  /** If Composio is unreachable, the last known status is shown. */
  private async toRefreshedView(connection: AppConnection): Promise<AppConnectionView> {
    try {
      return connectionView(await this.refreshStatus(connection));
    } catch (err) {
      if (!(err instanceof ComposioError)) throw err;
      this.logger.warn({ err }, 'cannot check a connection');
      return connectionView(connection);
    }
  }

  private async refreshStatus(
    connection: AppConnection,
    signal?: AbortSignal,
  ): Promise<AppConnection> {
    const { id, app, accountId } = connection;
    const status = await this.composio.getAccountStatus(accountId, signal);
    if (status === connection.status) return connection;
    await this.database.transaction(async (transaction) => {
      await transaction.repository(AppConnection).update({ id, accountId }, { status });
      await this.notifyListeners(app, transaction);
    });
    return { ...connection, status, updatedAt: new Date() };
  }

  private async notifyListeners(app: string, transaction: Transaction): Promise<void> {
    for (const listener of this.listeners.getAll())
      await listener.onConnectionChanged(app, transaction);
  }

  private async getOrThrow(id: number): Promise<AppConnection> {
    const connection = await this.find({ id });
    if (!connection) throw notFound('connection', id);
    return connection;
  }

  private find(
    where: Partial<Pick<AppConnection, 'id' | 'app' | 'accountId'>>,
  ): Promise<AppConnection | null> {
    return this.database.transaction((transaction) =>
      transaction.repository(AppConnection).findOneBy(where),
    );
  }
}
