import { type ChildProcess, fork } from 'node:child_process';
import { UnreadableFileError } from '../reading.js';
import type {
  BatchRequest,
  PartBatch,
  ReaderAnswer,
  ReaderReply,
  ReaderRequest,
} from './messages.js';

const QUICK_SECONDS = 20;

export interface ReadLimits {
  /** The time that reading may take, not counting the wait for batches to be stored. */
  readonly seconds: number;
  readonly megabytes: number;
}

/** The watchdog kills, and V8 aborts, for want of memory. A decoder crashes on bad data. */
function failureOfSignal(signal: NodeJS.Signals, megabytes: number): UnreadableFileError {
  return signal === 'SIGSEGV' || signal === 'SIGBUS'
    ? new UnreadableFileError('corrupt', 'The file is damaged. Save it again, and upload that.')
    : new UnreadableFileError(
        'too_large',
        `Reading the file takes over ${megabytes} MB of memory. Split it.`,
      );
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
      this.kill(
        signal
          ? failureOfSignal(signal, megabytes)
          : new Error(`The reader ended with code ${String(code)}.`),
      );
    });
  }

  get isAlive(): boolean {
    return this.endedBy === undefined;
  }

  requestBatch(request: BatchRequest): Promise<PartBatch> {
    if (request !== 'more') this.startClock(request.seconds ?? this.limits.seconds);
    return this.send(request) as Promise<PartBatch>;
  }

  /** For work that has one answer, and that somebody waits for. */
  requestQuickly(request: Exclude<ReaderRequest, BatchRequest>): Promise<ReaderAnswer> {
    this.startClock(Math.min(QUICK_SECONDS, this.limits.seconds));
    return this.send(request);
  }

  private startClock(seconds: number): void {
    this.seconds = seconds;
    this.millisecondsLeft = seconds * 1000;
  }

  private async send(request: ReaderRequest): Promise<ReaderAnswer> {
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
