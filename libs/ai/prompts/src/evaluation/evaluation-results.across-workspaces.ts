import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, json, sql, type Statement } from '#platform/database';
import { isNoRowChanged, type Lease } from '#platform/queue';
import { PromptVersionsService } from '../versions/prompt-versions.across-workspaces.js';
import { auditEntryOf } from '../versions/version-audit.js';
import type { EvaluationJob, EvaluationOutcome } from './evaluation.js';

@Injectable()
export class EvaluationResultsRepository {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly versions: PromptVersionsService,
  ) {}

  /**
   * Commits the draft together with the evaluation's end, so that a resumed one makes no second
   * draft.
   */
  async store(
    lease: Lease,
    job: EvaluationJob,
    outcome: EvaluationOutcome,
    ended: Statement,
  ): Promise<void> {
    const { draft, versionScores } = outcome;
    try {
      await this.database.transaction(async (transaction) => {
        const made =
          draft &&
          (await this.versions.createInTransaction(
            transaction,
            job.prompt_id,
            draft,
            'system:optimizer',
          ));
        if (made) await transaction.query(auditEntryOf(made, "Add the optimizer's draft", job.id));
        if (versionScores) {
          await transaction.query(sql`
            UPDATE prompt_versions SET eval_scores = ${json(versionScores)} WHERE id = ${job.version_id}`);
        }
        const scores = json({ ...outcome.scores, ...(made && { draft_version_id: made.id }) });
        await transaction.query(
          lease.buildFencedUpdateSql(
            sql`status = 'completed', scores = ${scores}, ${ended}`,
            'done',
          ),
        );
      });
    } catch (error) {
      if (isNoRowChanged(error)) lease.markLost();
      throw error;
    }
  }
}
