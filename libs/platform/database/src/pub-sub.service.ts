import { EventEmitter } from 'node:events';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type pg from 'pg';
import { Logger } from '#platform/observability';
import { ConnectionPool } from './connection-pool.js';
import { newSession, RUNNING_LOCK } from './sessions.js';
import { sql, type Statement } from './sql.js';

const CHANNEL = 'galley';
const RECONNECT_MILLISECONDS = 500;
const GAP = Symbol('gap');

/**
 * Publish and subscribe over Postgres's NOTIFY. Every process gets a message when its transaction
 * commits.
 */
@Injectable()
export class PubSub implements OnModuleInit, OnApplicationShutdown {
  private readonly listeners = new EventEmitter().setMaxListeners(0);
  private client?: pg.Client;
  private retry?: NodeJS.Timeout;
  private closed = false;

  constructor(
    private readonly connections: ConnectionPool,
    private readonly logger: Logger,
  ) {}

  /** An SQL expression that publishes a message. Every process receives it, so send only ids. */
  static buildPublishSql(topic: string, detail: string | Statement): Statement {
    return sql`pg_notify(${CHANNEL}, ${`${topic} `} || ${detail})`;
  }

  /** While this is false, messages are being missed. */
  get connected(): boolean {
    return this.client !== undefined;
  }

  subscribe(topic: string, listener: (detail: string) => void): void {
    this.listeners.on(topic, listener);
  }

  /**
   * Calls the listener after each new connection, since messages may have been missed before it.
   */
  onReconnect(listener: () => void): void {
    this.listeners.on(GAP, listener);
  }

  async onModuleInit(): Promise<void> {
    await this.connect();
  }

  async onApplicationShutdown(): Promise<void> {
    this.closed = true;
    clearTimeout(this.retry);
    await this.client?.end();
  }

  private async connect(): Promise<void> {
    const client = newSession(this.connections.directUrl);
    client.on('notification', ({ payload = '' }) => {
      const space = payload.indexOf(' ');
      this.listeners.emit(payload.slice(0, space), payload.slice(space + 1));
    });
    client.on('error', (err) => this.logger.warn({ err }, 'lost the connection for signals'));
    client.once('end', () => {
      this.client = undefined;
      if (!this.closed) this.retry = setTimeout(() => void this.connect(), RECONNECT_MILLISECONDS);
    });
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}; SELECT pg_advisory_lock_shared(${RUNNING_LOCK})`);
      this.client = client;
      this.listeners.emit(GAP);
    } catch (err) {
      this.logger.debug({ err }, 'cannot listen for signals yet');
      await client.end();
    }
  }
}
