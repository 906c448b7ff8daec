import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { PlatformModelService } from '#ai/models';
import { currentActorName } from '#platform/context';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError, invalidRequest, notFound, type Page, paginate, sqlRows } from '#platform/http';
import { asKey } from '../prompt-rows.js';
import type { PromptView } from '../prompt.view.js';
import { PromptsService } from '../prompts.across-workspaces.js';
import { parseVariables, requireValues } from '../variables.js';
import { PromptVersionsService } from '../versions/prompt-versions.across-workspaces.js';
import {
  type EvaluationCaseDto,
  type ListEvaluationsQuery,
  MAX_CASES,
  type StartEvaluationDto,
} from './evaluation.dto.js';
import { type CaseSource, type EvaluationCase, runAsPlatform } from './evaluation.js';
import { EvaluationProcessor } from './evaluation.processor.js';
import type { EvaluationView } from './evaluation.view.js';
import { JudgeFactory, NO_JUDGE } from './judges/judge-factory.service.js';
import { PromptSamplesRepository } from './prompt-samples.across-workspaces.js';

/** With fewer sampled conversations than this, the model writes the cases. */
const MIN_SAMPLES = 4;

const EVALUATION_VIEWS = sql`
  SELECT id, prompt_id, version_id, run_type, status, scores,
    json_build_object('judge', judge, 'cases', material->'source') AS metadata,
    usage, error_message, created_by, created_at, started_at, completed_at
  FROM prompt_evaluations`;

function caseOf(given: EvaluationCaseDto, index: number, prompt: PromptView): EvaluationCase {
  const param = `cases[${index}].variables`;
  const variables = parseVariables(given.variables ?? {}, param);
  requireValues(variables, prompt.variables, param);
  return { ...given, variables };
}

/** Starts and reads prompt evaluations. */
@Injectable()
export class EvaluationsService {
  constructor(
    private readonly database: Database,
    private readonly prompts: PromptsService,
    private readonly versions: PromptVersionsService,
    private readonly samples: PromptSamplesRepository,
    private readonly judges: JudgeFactory,
    private readonly model: PlatformModelService,
    private readonly runner: EvaluationProcessor,
  ) {}

  async start(idOrSlug: string, request: StartEvaluationDto): Promise<EvaluationView> {
    const prompt = await this.prompts.get(idOrSlug);
    const version = await this.versions.get(prompt.id, request.version_id);
    if (this.judges.name === undefined) throw new ApiError('invalid_state', NO_JUDGE);
    const material = await this.chooseCaseSource(prompt, request);
    this.requireModelIfNeeded(request);
    const id = randomUUID();
    await this.queryAsPlatform(sql`
      INSERT INTO prompt_evaluations (id, prompt_id, version_id, run_type, material, created_by, due_at)
      VALUES (${id}, ${prompt.id}, ${version.id}, ${request.run_type}, ${json(material)},
        ${currentActorName()}, now())`);
    this.runner.wake();
    return this.get(prompt.id, id);
  }

  async list(idOrSlug: string, query: ListEvaluationsQuery): Promise<Page<EvaluationView>> {
    const { id } = await this.prompts.get(idOrSlug);
    const found = sql<EvaluationView>`${EVALUATION_VIEWS}
      WHERE prompt_id = ${id} AND run_type = coalesce(${query.run_type}, run_type)
        AND status = coalesce(${query.status}, status)`;
    return runAsPlatform(() =>
      paginate(query, sqlRows(this.database, sql`created_at DESC, id`, found)),
    );
  }

  async get(idOrSlug: string, id: string): Promise<EvaluationView> {
    const prompt = await this.prompts.get(idOrSlug);
    const [run] = await this.queryAsPlatform(sql<EvaluationView>`
      ${EVALUATION_VIEWS} WHERE prompt_id = ${prompt.id} AND id::text = ${asKey(id)}`);
    if (!run) throw notFound('evaluation', id);
    return run;
  }

  private async chooseCaseSource(
    prompt: PromptView,
    { run_type, cases }: StartEvaluationDto,
  ): Promise<CaseSource> {
    if (run_type === 'safety') {
      if (cases)
        throw invalidRequest('cases', 'is not for a safety run, which reads only the prompt');
      return { source: 'none' };
    }
    if (!cases) {
      const sample_ids = await this.samples.findNewestIds(prompt.id, MAX_CASES);
      return sample_ids.length < MIN_SAMPLES
        ? { source: 'generated' }
        : { source: 'conversations', sample_ids };
    }
    if (run_type === 'optimize' && new Set(cases.map(({ input }) => input)).size < 2) {
      throw invalidRequest(
        'cases',
        'must have two different inputs: one to learn from, one to test on',
      );
    }
    return { source: 'given', cases: cases.map((given, index) => caseOf(given, index, prompt)) };
  }

  /** A FutureAGI worker only grades, so a model is needed to answer the cases. */
  private requireModelIfNeeded({ run_type, cases }: StartEvaluationDto): void {
    const isAnswered = run_type === 'assess' && cases?.every(({ output }) => output !== undefined);
    if (this.model.name !== undefined || run_type === 'safety' || isAnswered) return;
    const orElse = run_type === 'assess' ? ', or give each case its output' : '';
    throw new ApiError(
      'invalid_state',
      `The worker can judge answers, but no model is there to write them. Set LLM_BASE_URL${orElse}.`,
    );
  }

  private queryAsPlatform<Row>(statement: Statement<Row>): Promise<Row[]> {
    return runAsPlatform(() => this.database.query(statement));
  }
}
