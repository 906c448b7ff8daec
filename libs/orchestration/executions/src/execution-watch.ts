import { EventEmitter, once } from 'node:events';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Signals } from '#platform/database';
import { Timeout } from '#platform/timeout';
import { ExecutionHistory } from './execution-history.js';
import type { Accepted } from './execution-intake.js';
import { ExecutionStore } from './execution-store.js';
import type { Execution } from './execution.row.js';
import type { ExecutionView } from './execution.view.js';
import { hasEnded } from './plan/run.js';

/** Follows a run in whichever process it is. Postgres announces each change, so nothing polls. */
@Injectable()
export class ExecutionWatch implements BeforeApplicationShutdown {
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private closing = false;

  constructor(
    private readonly store: ExecutionStore,
    private readonly history: ExecutionHistory,
    signals: Signals,
  ) {
    signals.on('execution', (workspaceAndId) => this.changes.emit(workspaceAndId));
    signals.afterGap(() => this.wakeAll());
  }

  beforeApplicationShutdown(): void {
    this.closing = true;
    this.wakeAll();
  }

  /** The run once it has ended, or as it is after `seconds`. */
  async outcome({ execution, released }: Accepted, seconds = 0): Promise<ExecutionView> {
    if (seconds === 0) return this.history.view(execution);
    using timeout = new Timeout(seconds * 1000);
    const timeUp = once(timeout.signal, 'abort').then(() => undefined);
    // A run that ends under its first lease, as most do, is answered with no further read.
    let latest = (await Promise.race([released, timeUp])) ?? execution;
    if (!hasEnded(latest.row.status)) {
      for await (const state of this.follow(execution.row.execution_id, timeout.signal))
        latest = state;
    }
    return await this.history.view(latest);
  }

  /** The run now and after each change, until it ends, `signal` aborts or the process stops. */
  async *follow(executionId: string, signal: AbortSignal): AsyncGenerator<Execution> {
    const topic = `${currentWorkspaceId()} ${executionId}`;
    let wake = (): void => undefined;
    const listener = (): void => wake();
    this.changes.on(topic, listener);
    signal.addEventListener('abort', listener);
    try {
      await this.store.markWatched(executionId);
      for (;;) {
        // Made before the read, so that a change during the read is not missed.
        const changed = new Promise<void>((resolve) => (wake = resolve));
        const execution = await this.history.get(executionId);
        yield execution;
        if (hasEnded(execution.row.status) || signal.aborted || this.closing) return;
        await changed;
      }
    } finally {
      this.changes.off(topic, listener);
      signal.removeEventListener('abort', listener);
    }
  }

  private wakeAll(): void {
    for (const topic of this.changes.eventNames()) this.changes.emit(topic);
  }
}
