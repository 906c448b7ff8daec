import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { PubSub, sql, type Transaction } from '#platform/database';

const TOPIC = 'interrupt-agent';

/** Aborts an agent's calls in flight, in every process. */
@Injectable()
export class AgentAbortService {
  private readonly listeners = new Map<string, Set<() => void>>();

  constructor(pubSub: PubSub) {
    pubSub.subscribe(TOPIC, (agent) =>
      this.listeners.get(agent)?.forEach((listener) => listener()),
    );
  }

  async abortCallsOnCommit(agentId: number, transaction: Transaction): Promise<void> {
    await transaction.query(
      sql`SELECT ${PubSub.buildPublishSql(TOPIC, `${currentWorkspaceId()} ${agentId}`)}`,
    );
  }

  /** Returns the function that stops listening. */
  onAbort(agentId: number, listener: () => void): () => void {
    const agent = `${currentWorkspaceId()} ${agentId}`;
    const listeners = this.listeners.get(agent) ?? new Set();
    this.listeners.set(agent, listeners.add(listener));
    return () => {
      listeners.delete(listener);
      if (listeners.size === 0) this.listeners.delete(agent);
    };
  }
}
