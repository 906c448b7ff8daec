import { addUsage, NO_USAGE, type PlatformModelService, type TokenUsage } from '#ai/models';
import { json, sql, type Statement } from '#platform/database';
import type { Lease } from '#platform/queue';
import { EvaluationError, type EvaluationJob } from './evaluation.js';

/** Releases the worker. The evaluation resumes where it was, after `milliseconds`. */
export class EvaluationPausedError extends Error {
  constructor(readonly milliseconds: number) {
    super('paused');
  }
}

/**
 * The finished calls of one evaluation. Each is stored as it ends, so that none is paid for twice.
 */
export class EvaluationJournal {
  /** Transient failures since the last call that finished. */
  failures: number;
  private usage: TokenUsage;
  private readonly results: Map<string, unknown>;

  constructor(
    private readonly lease: Lease,
    private readonly model: PlatformModelService,
    job: EvaluationJob,
  ) {
    this.failures = job.failures;
    this.usage = job.usage ?? NO_USAGE;
    this.results = new Map(Object.entries(job.progress));
  }

  get signal(): AbortSignal {
    return this.lease.signal;
  }

  /** The columns to set while the evaluation goes on. */
  get checkpointColumns(): Statement {
    return sql`progress = ${json(Object.fromEntries(this.results))}, failures = ${this.failures},
      usage = ${json(this.usage)}`;
  }

  /**
   * The columns to set at its end. The calls' results may quote conversations, so they are dropped.
   */
  get finalColumns(): Statement {
    return sql`progress = '{}', usage = ${json(this.usage)}, completed_at = now()`;
  }

  /**
   * Returns the stored result for `key`, or makes the call and stores it. Call it once at a time.
   */
  async runOnce<T>(key: string, call: () => Promise<T>): Promise<T> {
    if (this.results.has(key)) return this.results.get(key) as T;
    if (this.lease.stopping) throw new EvaluationPausedError(0);
    const result = await call();
    this.results.set(key, result);
    this.failures = 0;
    await this.lease.commit(this.checkpointColumns, 'continue');
    return result;
  }

  /** Call it inside `runOnce`. */
  async callModel(system: string, user: string): Promise<string> {
    const messages = [
      { role: 'system', content: system },
      { role: 'user', content: user },
    ] as const;
    const { text, usage, truncated } = await this.model.complete({ messages }, this.signal);
    this.usage = addUsage(this.usage, usage);
    if (truncated) throw new EvaluationError('The model stopped at its token limit.');
    // Given an empty answer, a FutureAGI worker would grade a placeholder sentence of its own.
    if (text.trim() === '') throw new EvaluationError('The model gave an empty answer.');
    return text;
  }
}
