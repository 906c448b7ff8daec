import { addUsage, NO_USAGE, type PlatformModel, type Usage } from '#ai/models';
import { json, sql, type Statement } from '#platform/database';
import type { Lease } from '#platform/queue';
import { EvaluationFailure, type EvaluationJob } from './evaluation.js';

/** Not a failure: the run gives up its worker, and is taken up again where it was. */
export class Pause extends Error {
  constructor(readonly milliseconds: number) {
    super('paused');
  }
}

/** One run's finished calls. Each is stored as it ends, so that none is paid for twice. */
export class Progress {
  /** Transient failures since the last call that finished. */
  failures: number;
  private usage: Usage;
  private readonly results: Map<string, unknown>;

  constructor(
    private readonly lease: Lease,
    private readonly model: PlatformModel,
    job: EvaluationJob,
  ) {
    this.failures = job.failures;
    this.usage = job.usage ?? NO_USAGE;
    this.results = new Map(Object.entries(job.progress));
  }

  get signal(): AbortSignal {
    return this.lease.signal;
  }

  /** The columns of a run that goes on. */
  get saved(): Statement {
    return sql`progress = ${json(Object.fromEntries(this.results))}, failures = ${this.failures},
      usage = ${json(this.usage)}`;
  }

  /** Those of one that has ended. Its calls' results may quote conversations, and are dropped. */
  get ended(): Statement {
    return sql`progress = '{}', usage = ${json(this.usage)}, completed_at = now()`;
  }

  /** One at a time. */
  async once<T>(key: string, call: () => Promise<T>): Promise<T> {
    if (this.results.has(key)) return this.results.get(key) as T;
    if (this.lease.stopping) throw new Pause(0);
    const result = await call();
    this.results.set(key, result);
    this.failures = 0;
    await this.lease.commit(this.saved, 'continue');
    return result;
  }

  /** Call it inside `once`. */
  async ask(system: string, user: string): Promise<string> {
    const messages = [
      { role: 'system', content: system },
      { role: 'user', content: user },
    ] as const;
    const { text, usage, truncated } = await this.model.complete({ messages }, this.signal);
    this.usage = addUsage(this.usage, usage);
    if (truncated) throw new EvaluationFailure('The model stopped at its token limit.');
    // A FutureAGI worker would grade a sentence of its own in place of nothing.
    if (text.trim() === '') throw new EvaluationFailure('The model gave an empty answer.');
    return text;
  }
}
