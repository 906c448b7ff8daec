import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { PubSub } from './pub-sub.service.js';
import { sql } from './sql.js';
import type { Transaction } from './transaction.js';

const MAX_WORKSPACES = 2000;
const MAX_AGE_MILLISECONDS = 60_000;

/**
 * A cache keyed by the current workspace, so that no key can reach another tenant's entry. A change
 * clears this process at its commit and the others a moment later, so do not use it for
 * authorization.
 */
export class WorkspaceCache<Value> {
  private readonly workspaces = new LRUCache<string, Map<string | number, Promise<Value>>>({
    max: MAX_WORKSPACES,
    ttl: MAX_AGE_MILLISECONDS,
  });

  constructor(
    private readonly topic: string,
    private readonly pubSub: PubSub,
  ) {
    pubSub.subscribe(topic, (workspaceId) => this.workspaces.delete(workspaceId));
    pubSub.onReconnect(() => this.workspaces.clear());
  }

  /** Failures and `undefined` are not cached. */
  getOrLoad(key: string | number, load: () => Promise<Value>): Promise<Value> {
    if (!this.pubSub.connected) return load();
    const workspaceId = currentWorkspaceId();
    const entries = this.workspaces.get(workspaceId) ?? new Map<string | number, Promise<Value>>();
    const known = entries.get(key);
    if (known) return known;
    if (entries.size === 0) this.workspaces.set(workspaceId, entries);
    const loading = load();
    entries.set(key, loading);
    loading.then(
      (value) => value === undefined && entries.delete(key),
      () => entries.delete(key),
    );
    return loading;
  }

  /** Clears the current workspace's entries, in every process, when `transaction` commits. */
  async clearOnCommit(transaction: Transaction): Promise<void> {
    const workspaceId = currentWorkspaceId();
    await transaction.query(sql`SELECT ${PubSub.buildPublishSql(this.topic, workspaceId)}`);
    transaction.afterCommit(() => this.workspaces.delete(workspaceId));
  }
}

@Injectable()
export class WorkspaceCacheFactory {
  constructor(private readonly pubSub: PubSub) {}

  /** `name` is one word, the same in every process. */
  create<Value>(name: string): WorkspaceCache<Value> {
    return new WorkspaceCache(`cache:${name}`, this.pubSub);
  }
}
