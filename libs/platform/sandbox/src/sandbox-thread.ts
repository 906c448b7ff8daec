import { Worker } from 'node:worker_threads';
import { packagePath } from '#platform/config';
import { CodeError } from './code-error.js';
import { type CodeLimits, timedOut } from './limits.js';
import type { CodeCall, ThreadMessage } from './messages.js';

/** From `dist` even where this file runs as TypeScript, as it does in tests. */
const THREAD_MAIN = packagePath('dist/libs/platform/sandbox/src/thread/main.js');
/** The share of the time limit that QuickJS gets to stop by itself, which also gives the line. */
const GRACE = 0.25;
/** A thread whose call took more is ended, since only that gives the memory back at once. */
const MAX_REUSED_BYTES = 32 * 2 ** 20;
/** WebAssembly's frames are on the thread's stack, which has to outlast QuickJS's own. */
const STACK_MEGABYTES = 32;

export interface CodeResult {
  /** Undefined if the code returned nothing. */
  readonly outputJson: string | undefined;
  readonly logs: string[];
}

/** A worker thread that runs calls, and is ended from outside when one overruns or is aborted. */
export class SandboxThread {
  isAlive = true;
  private readonly worker: Worker;
  private isOverdue = false;
  private error?: Error;

  constructor(private readonly limits: CodeLimits) {
    this.worker = new Worker(THREAD_MAIN, {
      workerData: limits,
      env: {},
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MEGABYTES, maxYoungGenerationSizeMb: 4 },
    });
    this.worker.on('error', (error) => (this.error = error));
    this.worker.on('exit', () => (this.isAlive = false));
  }

  async run(call: CodeCall, signal: AbortSignal): Promise<CodeResult> {
    const { worker, limits } = this;
    const logs: string[] = [];
    let timer: NodeJS.Timeout | undefined;
    let settle: (message?: ThreadMessage & { type: 'ended' }) => void;
    const ended = new Promise<Parameters<typeof settle>[0]>((resolve) => (settle = resolve));
    const stopOverdue = (): void => {
      this.isOverdue = true;
      this.end();
    };
    const onMessage = (message: ThreadMessage): void => {
      if (message.type === 'log') logs.push(message.line);
      else if (message.type === 'ended') settle(message);
      else timer = setTimeout(stopOverdue, limits.seconds * 1000 * (1 + GRACE));
    };
    // Node delivers a thread's last messages before `exit`, so no line and no result is lost.
    const onExit = (): void => settle();
    const abort = (): void => this.end();

    worker.on('message', onMessage).on('exit', onExit).ref();
    signal.addEventListener('abort', abort);
    worker.postMessage(call);
    const reply = await ended;
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
    worker.off('message', onMessage).off('exit', onExit).unref();

    if (reply && reply.memoryBytes > MAX_REUSED_BYTES) this.end();
    signal.throwIfAborted();
    if (!reply) {
      if (this.isOverdue) throw new CodeError('code_timeout', timedOut(limits).message, logs);
      throw new Error("The sandbox's thread ended.", { cause: this.error });
    }
    const { outcome } = reply;
    if ('failure' in outcome) throw new CodeError(outcome.failure, outcome.message, logs);
    return { outputJson: outcome.outputJson, logs };
  }

  end(): void {
    this.isAlive = false;
    void this.worker.terminate();
  }
}
