import { EventEmitter, once } from 'node:events';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { PubSub } from '#platform/database';
import { Timeout } from '#platform/timeout';
import type { ExecutionView } from './api/execution.view.js';
import { hasEnded } from './engine/plan/run-state.js';
import type { AcceptedRun } from './execution-intake.service.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRepository } from './store/execution.repository.js';

/** Follows a run, whichever process has it. Postgres notifies of each change, so nothing polls. */
@Injectable()
export class ExecutionWatcher implements BeforeApplicationShutdown {
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private closing = false;

  constructor(
    private readonly store: ExecutionRepository,
    private readonly history: ExecutionQueryRepository,
    pubSub: PubSub,
  ) {
    pubSub.subscribe('execution', (workspaceAndId) => this.changes.emit(workspaceAndId));
    pubSub.onReconnect(() => this.wakeAllWatchers());
  }

  beforeApplicationShutdown(): void {
    this.closing = true;
    this.wakeAllWatchers();
  }

  /** Returns the run once it has ended, or as it is after `seconds`. */
  async waitForOutcome({ execution, released }: AcceptedRun, seconds = 0): Promise<ExecutionView> {
    if (seconds === 0) return this.history.toView(execution);
    using timeout = new Timeout(seconds * 1000);
    const timeUp = once(timeout.signal, 'abort').then(() => undefined);
    // A run that ends under its first lease, as most do, is answered with no further read.
    const latest = (await Promise.race([released, timeUp])) ?? execution;
    if (hasEnded(latest.row.status)) return await this.history.toView(latest);
    const { execution_id } = execution.row;
    await this.watch(execution_id, timeout.signal, async () =>
      hasEnded((await this.history.findStatus(execution_id)) ?? 'cancelled'),
    );
    return await this.history.getView(execution_id);
  }

  /** Calls `read` now and after each change, until it returns true, `signal` aborts or the process stops. */
  async watch(
    executionId: string,
    signal: AbortSignal,
    read: () => Promise<boolean>,
  ): Promise<void> {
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
        if ((await read()) || signal.aborted || this.closing) return;
        await changed;
      }
    } finally {
      this.changes.off(topic, listener);
      signal.removeEventListener('abort', listener);
    }
  }

  private wakeAllWatchers(): void {
    for (const topic of this.changes.eventNames()) this.changes.emit(topic);
  }
}
