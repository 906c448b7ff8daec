import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, json, sql, type Statement } from '#platform/database';
import { hasMovedOn, type Lease } from '#platform/queue';
import { PromptVersions } from '../versions/prompt-versions.across-workspaces.js';
import { auditEntryOf } from '../versions/version-audit.js';
import type { EvaluationJob, Outcome } from './evaluation.js';

@Injectable()
export class EvaluationResults {
  constructor(
    private readonly database: AcrossWorkspaces,
    private readonly versions: PromptVersions,
  ) {}

  /** The draft commits with the run's end, so that a run that is taken up again makes no second. */
  async store(lease: Lease, job: EvaluationJob, outcome: Outcome, ended: Statement): Promise<void> {
    const { draft, versionScores } = outcome;
    try {
      await this.database.transaction(async (transaction) => {
        const made =
          draft &&
          (await this.versions.createIn(transaction, job.prompt_id, draft, 'system:optimizer'));
        if (made) await transaction.query(auditEntryOf(made, "Add the optimizer's draft", job.id));
        if (versionScores) {
          await transaction.query(sql`
            UPDATE prompt_versions SET eval_scores = ${json(versionScores)} WHERE id = ${job.version_id}`);
        }
        const scores = json({ ...outcome.scores, ...(made && { draft_version_id: made.id }) });
        await transaction.query(
          lease.fenced(sql`status = 'completed', scores = ${scores}, ${ended}`, 'done'),
        );
      });
    } catch (error) {
      if (hasMovedOn(error)) lease.lose();
      throw error;
    }
  }
}
