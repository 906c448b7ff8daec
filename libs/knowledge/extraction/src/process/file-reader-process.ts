import { type ChildProcess, fork } from 'node:child_process';
import { UnreadableFileError } from '../reading.js';
import type { PartBatch, ReaderReply, ReaderRequest } from './messages.js';

export interface ReadLimits {
  /** The time that reading may take, not counting the wait for batches to be stored. */
  readonly seconds: number;
  readonly megabytes: number;
}

/** A process that reads files, so that a parser that hangs or runs out of memory ends only that. */
export class FileReaderProcess {
  residentBytes = 0;
  private readonly child: ChildProcess;
  private waiting?: { resolve(reply: ReaderReply): void; reject(error: unknown): void };
  private endedBy?: unknown;
  private seconds = 0;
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
    this.child.on('message', (reply: ReaderReply) => this.waiting?.resolve(reply));
    this.child.on('error', (error) => this.kill(error));
    this.child.on('exit', (code, signal) => {
      const message = `Reading the file takes over ${megabytes} MB of memory. Split it.`;
      this.kill(
        signal
          ? new UnreadableFileError('too_large', message)
          : new Error(`The reader ended with code ${String(code)}.`),
      );
    });
  }

  get isAlive(): boolean {
    return this.endedBy === undefined;
  }

  async requestBatch(request: ReaderRequest): Promise<PartBatch> {
    if (request !== 'more') {
      this.seconds = request.seconds ?? this.limits.seconds;
      this.millisecondsLeft = this.seconds * 1000;
    }
    const askedAt = performance.now();
    const timer = setTimeout(() => {
      this.kill(
        new UnreadableFileError(
          'timeout',
          `Reading the file takes over ${this.seconds} s. Split it.`,
        ),
      );
    }, this.millisecondsLeft);
    try {
      if (!this.isAlive) throw this.endedBy;
      const reply = await new Promise<ReaderReply>((resolve, reject) => {
        this.waiting = { resolve, reject };
        this.child.send(request);
      });
      this.residentBytes = reply.residentBytes;
      if (!('failure' in reply)) return reply;
      throw reply.code
        ? new UnreadableFileError(reply.code, reply.failure)
        : new Error(reply.failure);
    } finally {
      this.waiting = undefined;
      clearTimeout(timer);
      this.millisecondsLeft -= performance.now() - askedAt;
    }
  }

  kill(reason: unknown = new Error('The reader was stopped.')): void {
    this.endedBy ??= reason;
    this.waiting?.reject(this.endedBy);
    this.child.kill('SIGKILL');
  }
}
