import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Signals, sql, type Transaction } from '#platform/database';

const TOPIC = 'interrupt-agent';

/** Reaches an agent's calls in flight, in whichever process they are. */
@Injectable()
export class Interruptions {
  private readonly listeners = new Map<string, Set<() => void>>();

  constructor(signals: Signals) {
    signals.on(TOPIC, (agent) => this.listeners.get(agent)?.forEach((listener) => listener()));
  }

  async sendOnCommit(agentId: number, transaction: Transaction): Promise<void> {
    await transaction.query(
      sql`SELECT ${Signals.send(TOPIC, `${currentWorkspaceId()} ${agentId}`)}`,
    );
  }

  /** Answers with the way to stop listening. */
  listen(agentId: number, listener: () => void): () => void {
    const agent = `${currentWorkspaceId()} ${agentId}`;
    const listeners = this.listeners.get(agent) ?? new Set();
    this.listeners.set(agent, listeners.add(listener));
    return () => {
      listeners.delete(listener);
      if (listeners.size === 0) this.listeners.delete(agent);
    };
  }
}
