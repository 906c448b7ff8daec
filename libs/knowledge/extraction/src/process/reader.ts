import { type ChildProcess, fork } from 'node:child_process';
import { Unreadable } from '../reading.js';
import type { Batch, Reply, Request } from './messages.js';

export interface ReadLimits {
  /** The time that reading may take. Waiting for the batches to be stored does not count. */
  readonly seconds: number;
  readonly megabytes: number;
}

/** A process that reads files, so that a parser that hangs or runs out of memory ends only that. */
export class Reader {
  residentBytes = 0;
  private readonly child: ChildProcess;
  private waiting?: { resolve(reply: Reply): void; reject(error: unknown): void };
  private endedBy?: unknown;
  private millisecondsLeft = 0;

  constructor(private readonly limits: ReadLimits) {
    const { megabytes } = limits;
    this.child = fork(new URL('reader-main.js', import.meta.url), [String(megabytes)], {
      // Below the watchdog's limit, so that garbage is collected before that is reached.
      execArgv: [`--max-old-space-size=${Math.floor(megabytes * 0.6)}`],
      // It parses strangers' files, and needs none of Galley's secrets.
      env: {},
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', (reply: Reply) => this.waiting?.resolve(reply));
    this.child.on('error', (error) => this.end(error));
    this.child.on('exit', (code, signal) => {
      const message = `Reading the file takes over ${megabytes} MB of memory. Split it.`;
      this.end(
        signal
          ? new Unreadable('too_large', message)
          : new Error(`The reader ended with code ${String(code)}.`),
      );
    });
  }

  get isAlive(): boolean {
    return this.endedBy === undefined;
  }

  async ask(request: Request): Promise<Batch> {
    if (request !== 'more') this.millisecondsLeft = this.limits.seconds * 1000;
    const askedAt = performance.now();
    const timer = setTimeout(() => {
      this.end(
        new Unreadable(
          'timeout',
          `Reading the file takes over ${this.limits.seconds} s. Split it.`,
        ),
      );
    }, this.millisecondsLeft);
    try {
      if (!this.isAlive) throw this.endedBy;
      const reply = await new Promise<Reply>((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.child.send(request);
      });
      this.residentBytes = reply.residentBytes;
      if (!('failure' in reply)) return reply;
      throw reply.code ? new Unreadable(reply.code, reply.failure) : new Error(reply.failure);
    } finally {
      this.waiting = undefined;
      clearTimeout(timer);
      this.millisecondsLeft -= performance.now() - askedAt;
    }
  }

  end(reason: unknown = new Error('The reader was stopped.')): void {
    this.endedBy ??= reason;
    this.waiting?.reject(this.endedBy);
    this.child.kill('SIGKILL');
  }
}
