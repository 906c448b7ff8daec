import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Config } from '#platform/config';
import { currentWorkspaceId, runOutsideContext } from '#platform/context';
import type { CodeCall } from './messages.js';
import { type CodeResult, SandboxThread } from './sandbox-thread.js';
import { ThreadSlots } from './thread-slots.js';

const IDLE_MILLISECONDS = 10_000;

/**
 * Runs tenants' JavaScript in QuickJS, on worker threads. Threads start when needed and end when
 * idle, and only they load QuickJS.
 */
@Injectable()
export class CodeSandbox implements OnApplicationShutdown {
  private readonly slots = new ThreadSlots();
  private readonly idle = new Map<SandboxThread, NodeJS.Timeout>();

  constructor(private readonly config: Config) {}

  /**
   * Rejects with a `CodeError` if the code is at fault, and with the signal's reason if that aborts.
   * The time limit counts from when the code starts.
   */
  async run({ code, inputJson, signal }: CodeCall & { signal: AbortSignal }): Promise<CodeResult> {
    const workspaceId = currentWorkspaceId();
    await this.slots.acquire(workspaceId, signal);
    let thread: SandboxThread | undefined;
    try {
      signal.throwIfAborted();
      thread = this.takeThread();
      return await thread.run({ code, inputJson }, signal);
    } finally {
      if (thread?.isAlive) this.keepIdle(thread);
      this.slots.release(workspaceId);
    }
  }

  onApplicationShutdown(): void {
    for (const thread of this.idle.keys()) this.retire(thread);
  }

  private takeThread(): SandboxThread {
    // The one used last, so that those that are not needed fall idle.
    const thread = [...this.idle.keys()].findLast(({ isAlive }) => isAlive);
    if (!thread) return runOutsideContext(() => new SandboxThread(this.config.code));
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    return thread;
  }

  private keepIdle(thread: SandboxThread): void {
    this.idle.set(thread, setTimeout(() => this.retire(thread), IDLE_MILLISECONDS).unref());
  }

  private retire(thread: SandboxThread): void {
    clearTimeout(this.idle.get(thread));
    this.idle.delete(thread);
    thread.end();
  }
}
