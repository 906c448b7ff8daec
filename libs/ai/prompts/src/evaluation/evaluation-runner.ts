import { Injectable } from '@nestjs/common';
import { ModelError, PlatformModel } from '#ai/models';
import { sql } from '#platform/database';
import { type JobQueue, Jobs, type Lease } from '#platform/queue';
import { cleanText } from '#platform/text';
import { Prompts } from '../prompts.across-workspaces.js';
import { PromptRegistry } from '../registry/prompt-registry.js';
import { PromptVersions } from '../versions/prompt-versions.across-workspaces.js';
import { assess } from './assess.js';
import { EvaluationResults } from './evaluation-results.across-workspaces.js';
import {
  asPlatform,
  type Case,
  EvaluationFailure,
  type EvaluationJob,
  type Outcome,
} from './evaluation.js';
import { Judges } from './judges/judges.js';
import { optimize } from './optimize.js';
import { Pause, Progress } from './progress.js';
import { Samples } from './samples.across-workspaces.js';
import { writeCases } from './write-cases.js';

const MAX_INTERRUPTIONS = 5;
const MAX_RETRIES = 4;
const FIRST_RETRY_MILLISECONDS = 1000;
const MAX_RETRY_MILLISECONDS = 300_000;

/** Takes evaluations from the queue, and sees each to its end. */
@Injectable()
export class EvaluationRunner {
  private readonly queue: JobQueue<EvaluationJob>;

  constructor(
    private readonly prompts: Prompts,
    private readonly versions: PromptVersions,
    private readonly registry: PromptRegistry,
    private readonly samples: Samples,
    private readonly judges: Judges,
    private readonly model: PlatformModel,
    private readonly results: EvaluationResults,
    jobs: Jobs,
  ) {
    const kind = { table: 'prompt_evaluations', key: 'id', concurrency: 4 };
    this.queue = jobs.define(kind, (lease, job) => this.run(lease, job), {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, job) => this.giveUp(lease, job),
    });
  }

  wake(): void {
    asPlatform(() => this.queue.wake());
  }

  private async run(lease: Lease, job: EvaluationJob): Promise<void> {
    const progress = new Progress(lease, this.model, job);
    try {
      await lease.commit(
        sql`status = 'running', judge = ${this.judges.name}, started_at = coalesce(started_at, now())`,
        'continue',
      );
      const outcome = await this.evaluate(job, progress);
      await this.results.store(lease, job, outcome, progress.ended);
    } catch (error) {
      await this.settle(lease, progress, error);
    }
  }

  private giveUp(lease: Lease, job: EvaluationJob): Promise<void> {
    const message = `It was interrupted ${job.interruptions} times. See the log.`;
    return this.settle(lease, new Progress(lease, this.model, job), new EvaluationFailure(message));
  }

  private async evaluate(job: EvaluationJob, progress: Progress): Promise<Outcome> {
    const { material, run_type } = job;
    const judge = this.judges.for(job, progress);
    const version = await this.versions.get(job.prompt_id, job.version_id);
    if (run_type === 'safety') {
      const checks = await progress.once('safety', () => judge.check(version.content));
      return { scores: { safe: Object.values(checks).every(({ safe }) => safe), checks } };
    }
    const cases = await this.casesOf(job, version.content, progress);
    if (run_type === 'optimize') return optimize(version, cases, judge, progress);
    const assessment = await assess(version.content, cases, 'assess', judge, progress);
    const { overall, metrics } = assessment;
    const byMetric = Object.entries(metrics).map(([name, { score }]) => [name, score] as const);
    // What a tenant's users said stays in the tenant's own rows.
    const shown =
      material.source === 'conversations'
        ? assessment.cases.map((one) => ({ metrics: one.metrics }))
        : assessment.cases;
    return {
      scores: { overall, metrics, cases: shown },
      versionScores:
        run_type === 'assess' ? { overall, ...Object.fromEntries(byMetric) } : undefined,
    };
  }

  private async casesOf(job: EvaluationJob, content: string, progress: Progress): Promise<Case[]> {
    const { material } = job;
    if (material.source === 'given') return material.cases;
    if (material.source !== 'conversations') {
      const { variables } = await this.prompts.get(job.prompt_id);
      return writeCases(content, variables, this.registry, progress);
    }
    const samples = await this.samples.read(material.sample_ids);
    if (samples.length < material.sample_ids.length) {
      throw new EvaluationFailure('A workspace has withdrawn a conversation that this run uses.');
    }
    // The stored answer may be another version's, so only a live run judges it.
    return job.run_type === 'live'
      ? samples
      : samples.map(({ input, variables }) => ({ input, variables }));
  }

  private async settle(lease: Lease, progress: Progress, error: unknown): Promise<void> {
    const resumeIn = (milliseconds: number): Promise<void> =>
      lease.commit(progress.saved, new Date(Date.now() + milliseconds));
    if (error instanceof Pause) return resumeIn(error.milliseconds);
    if (!(error instanceof ModelError || error instanceof EvaluationFailure)) throw error;
    if (error.transient && progress.failures < MAX_RETRIES) {
      const backOff = FIRST_RETRY_MILLISECONDS * 3 ** progress.failures++;
      const asked = error instanceof ModelError ? (error.retryAfterMs ?? 0) : 0;
      return resumeIn(Math.min(Math.max(backOff, asked), MAX_RETRY_MILLISECONDS));
    }
    await lease.commit(
      sql`status = 'failed', error_message = ${cleanText(error.message)}, ${progress.ended}`,
      'done',
    );
  }
}
