import { Injectable } from '@nestjs/common';
import { ModelError, PlatformModelService } from '#ai/models';
import { sql } from '#platform/database';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { cleanText } from '#platform/text';
import { PromptsService } from '../prompts.across-workspaces.js';
import { PromptResolver } from '../registry/prompt-resolver.service.js';
import { PromptVersionsService } from '../versions/prompt-versions.across-workspaces.js';
import { assess } from './assess.js';
import { EvaluationJournal, EvaluationPausedError } from './evaluation-journal.js';
import { EvaluationResultsRepository } from './evaluation-results.across-workspaces.js';
import {
  type EvaluationCase,
  EvaluationError,
  type EvaluationJob,
  type EvaluationOutcome,
  runAsPlatform,
} from './evaluation.js';
import { JudgeFactory } from './judges/judge-factory.service.js';
import { optimize } from './optimize.js';
import { PromptSamplesRepository } from './prompt-samples.across-workspaces.js';
import { writeCases } from './write-cases.js';

const MAX_INTERRUPTIONS = 5;
const MAX_RETRIES = 4;
const FIRST_RETRY_MILLISECONDS = 1000;
const MAX_RETRY_MILLISECONDS = 300_000;

/** Runs evaluations from the queue. */
@Injectable()
export class EvaluationProcessor {
  private readonly queue: JobQueue<EvaluationJob>;

  constructor(
    private readonly prompts: PromptsService,
    private readonly versions: PromptVersionsService,
    private readonly registry: PromptResolver,
    private readonly samples: PromptSamplesRepository,
    private readonly judges: JudgeFactory,
    private readonly model: PlatformModelService,
    private readonly results: EvaluationResultsRepository,
    jobs: JobService,
  ) {
    const kind = { table: 'prompt_evaluations', key: 'id', concurrency: 4 };
    this.queue = jobs.define(kind, (lease, job) => this.run(lease, job), {
      maxInterruptions: MAX_INTERRUPTIONS,
      giveUp: (lease, job) => this.failInterruptedJob(lease, job),
    });
  }

  wake(): void {
    runAsPlatform(() => this.queue.wake());
  }

  private async run(lease: Lease, job: EvaluationJob): Promise<void> {
    const journal = new EvaluationJournal(lease, this.model, job);
    try {
      await lease.commit(
        sql`status = 'running', judge = ${this.judges.name}, started_at = coalesce(started_at, now())`,
        'continue',
      );
      const outcome = await this.evaluate(job, journal);
      await this.results.store(lease, job, outcome, journal.finalColumns);
    } catch (error) {
      await this.retryOrFail(lease, journal, error);
    }
  }

  private failInterruptedJob(lease: Lease, job: EvaluationJob): Promise<void> {
    const message = `It was interrupted ${job.interruptions} times. See the log.`;
    return this.retryOrFail(
      lease,
      new EvaluationJournal(lease, this.model, job),
      new EvaluationError(message),
    );
  }

  private async evaluate(
    job: EvaluationJob,
    journal: EvaluationJournal,
  ): Promise<EvaluationOutcome> {
    const { material, run_type } = job;
    const judge = this.judges.create(job, journal);
    const version = await this.versions.get(job.prompt_id, job.version_id);
    if (run_type === 'safety') {
      const checks = await journal.runOnce('safety', () => judge.checkSafety(version.content));
      return { scores: { safe: Object.values(checks).every(({ safe }) => safe), checks } };
    }
    const cases = await this.loadCases(job, version.content, journal);
    if (run_type === 'optimize') return optimize(version, cases, judge, journal);
    const assessment = await assess(version.content, cases, 'assess', judge, journal);
    const { overall, metrics } = assessment;
    const byMetric = Object.entries(metrics).map(([name, { score }]) => [name, score] as const);
    // Tenants' conversations are not copied into the result.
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

  private async loadCases(
    job: EvaluationJob,
    content: string,
    journal: EvaluationJournal,
  ): Promise<EvaluationCase[]> {
    const { material } = job;
    if (material.source === 'given') return material.cases;
    if (material.source !== 'conversations') {
      const { variables } = await this.prompts.get(job.prompt_id);
      return writeCases(content, variables, this.registry, journal);
    }
    const samples = await this.samples.findByIds(material.sample_ids);
    if (samples.length < material.sample_ids.length) {
      throw new EvaluationError('A workspace has withdrawn a conversation that this run uses.');
    }
    // The stored answer may be another version's, so only a live run judges it.
    return job.run_type === 'live'
      ? samples
      : samples.map(({ input, variables }) => ({ input, variables }));
  }

  private async retryOrFail(
    lease: Lease,
    journal: EvaluationJournal,
    error: unknown,
  ): Promise<void> {
    const resumeIn = (milliseconds: number): Promise<void> =>
      lease.commit(journal.checkpointColumns, new Date(Date.now() + milliseconds));
    if (error instanceof EvaluationPausedError) return resumeIn(error.milliseconds);
    if (!(error instanceof ModelError || error instanceof EvaluationError)) throw error;
    if (error.transient && journal.failures < MAX_RETRIES) {
      const backOff = FIRST_RETRY_MILLISECONDS * 3 ** journal.failures++;
      const asked = error instanceof ModelError ? (error.retryAfterMs ?? 0) : 0;
      return resumeIn(Math.min(Math.max(backOff, asked), MAX_RETRY_MILLISECONDS));
    }
    await lease.commit(
      sql`status = 'failed', error_message = ${cleanText(error.message)}, ${journal.finalColumns}`,
      'done',
    );
  }
}
