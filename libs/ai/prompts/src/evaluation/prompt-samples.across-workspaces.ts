import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { AcrossWorkspaces, json, sql } from '#platform/database';
import { RetentionService } from '#platform/queue';
import { type CaseSource, type EvaluationCase, PLATFORM } from './evaluation.js';

/** While this many evaluations wait, no more answers are sampled. */
const MAX_BACKLOG = 100;

const OPTED_IN = sql`(
  SELECT id FROM workspaces WHERE settings->>'allow_prompt_evaluation' = 'true')`;

/** The only way from a conversation to an evaluation. Each statement checks the opt-in itself. */
@Injectable()
export class PromptSamplesRepository {
  constructor(
    private readonly database: AcrossWorkspaces,
    retention: RetentionService,
  ) {
    retention.addExpiryRule(
      'prompt_samples',
      sql`created_at < now() - interval '30 days' OR workspace_id NOT IN ${OPTED_IN}`,
    );
  }

  /**
   * Stores a question and answer of the current workspace, and queues the evaluation that scores
   * it.
   */
  async add(
    promptId: string,
    versionId: string,
    { input, output, variables }: EvaluationCase,
  ): Promise<void> {
    const id = randomUUID();
    const material: CaseSource = { source: 'conversations', sample_ids: [id] };
    await this.database.query(sql`
      WITH sample AS (
        INSERT INTO prompt_samples (workspace_id, id, prompt_id, variables, input, output)
        SELECT id, ${id}, ${promptId}, ${json(variables)}, ${input}, ${output}
        FROM ${OPTED_IN} AS willing WHERE id = ${currentWorkspaceId()}
          AND (SELECT count(*) FROM prompt_evaluations WHERE due_at IS NOT NULL) < ${MAX_BACKLOG}
        RETURNING workspace_id, id, prompt_id)
      INSERT INTO prompt_evaluations (workspace_id, prompt_id, version_id, run_type, material,
        sample_workspace_id, sample_id, created_by, due_at)
      SELECT ${PLATFORM}, prompt_id, ${versionId}, 'live', ${json(material)}, workspace_id, id,
        'system:sampling', now()
      FROM sample`);
  }

  async findNewestIds(promptId: string, count: number): Promise<string[]> {
    const samples = await this.database.query(sql<{ id: string }>`
      SELECT id FROM prompt_samples WHERE prompt_id = ${promptId} AND workspace_id IN ${OPTED_IN}
      ORDER BY created_at DESC LIMIT ${count}`);
    return samples.map(({ id }) => id);
  }

  /** Leaves out samples whose workspace has since opted out. */
  findByIds(ids: readonly string[]): Promise<EvaluationCase[]> {
    return this.database.query(sql<EvaluationCase>`
      SELECT input, output, variables FROM prompt_samples
      WHERE id = ANY(${ids}) AND workspace_id IN ${OPTED_IN} ORDER BY created_at, id`);
  }
}
