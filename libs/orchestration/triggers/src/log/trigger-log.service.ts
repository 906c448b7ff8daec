import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { RecipeVersionsService } from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql, type Statement } from '#platform/database';
import { type ApiError, type Page, type PageQuery, paginate } from '#platform/http';
import { Logger } from '#platform/observability';
import { RetentionService } from '#platform/queue';

/** Entries kept for each recipe and code, so that a flood of one refusal pushes out no other. */
const KEPT_ENTRIES = 100;
const KEPT_DAYS = 30;
const LISTED_RUNS = 1000;
const MAX_REASON_CHARACTERS = 500;

/** The same words as a run's `triggered_by`. */
export type TriggerSource = 'webhook' | 'composio' | 'cron';

/** Why a delivery or a scheduled time started no new run. */
export interface TriggerOutcome {
  readonly status: 'refused' | 'duplicate' | 'ignored' | 'skipped';
  readonly code: string;
  readonly reason: string;
  readonly httpStatus?: number;
  readonly executionId?: string;
}

export interface TriggerEvent {
  readonly recipeId: number;
  readonly source: TriggerSource;
  readonly idempotencyKey?: string;
}

export interface LogEntry {
  readonly source: TriggerSource;
  readonly status: TriggerOutcome['status'] | 'accepted';
  readonly code: string | null;
  readonly reason: string | null;
  readonly http_status: number | null;
  readonly occasion: string | null;
  readonly execution_id: string | null;
  readonly created_at: Date;
}

export function refusedOutcome({ code, message, status }: ApiError): TriggerOutcome {
  return { status: 'refused', code, reason: message, httpStatus: status };
}

export function duplicateOutcome(executionId: string): TriggerOutcome {
  const reason = 'An earlier delivery with this id started the run.';
  return { status: 'duplicate', code: 'duplicate', reason, executionId };
}

/**
 * Logs the outcome of each delivery and scheduled time. One that started a run needs no row here,
 * since its entry is read from the run.
 */
@Injectable()
export class TriggerLogService {
  private readonly thisMinute = new LRUCache<string, { count: number }>({
    max: 10_000,
    ttl: 60_000,
  });

  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
    private readonly logger: Logger,
    retention: RetentionService,
  ) {
    retention.addExpiryRule(
      'trigger_log',
      sql`created_at < now() - make_interval(days => ${KEPT_DAYS})`,
    );
  }

  /** A statement that adds the entry, and drops the oldest of its kind when there are too many. */
  buildInsertSql(
    { recipeId, source, idempotencyKey }: TriggerEvent,
    outcome: TriggerOutcome,
  ): Statement {
    const { status, code, httpStatus, executionId } = outcome;
    // A reason can quote the sender.
    const reason = outcome.reason.slice(0, MAX_REASON_CHARACTERS).replaceAll('\0', '');
    const alike = sql`recipe_id = ${recipeId} AND code = ${code}`;
    return sql`
      WITH dropped AS (
        DELETE FROM trigger_log WHERE ${alike} AND id <= (
          SELECT id FROM trigger_log WHERE ${alike} ORDER BY id DESC OFFSET ${KEPT_ENTRIES - 1} LIMIT 1))
      INSERT INTO trigger_log
        (recipe_id, code, source, status, reason, http_status, occasion, execution_id, created_at)
      VALUES (${recipeId}, ${code}, ${source}, ${status}, ${reason}, ${httpStatus}, ${idempotencyKey},
        ${executionId}, ${new Date()})`;
  }

  /**
   * Never throws, since the sender must get its response. It writes at most 100 entries of a kind a
   * minute.
   */
  async record(subject: TriggerEvent, outcome: TriggerOutcome): Promise<void> {
    const key = `${currentWorkspaceId()} ${subject.recipeId} ${outcome.code}`;
    const written = this.thisMinute.get(key) ?? { count: 0 };
    if (written.count === 0) this.thisMinute.set(key, written);
    if (++written.count > KEPT_ENTRIES) return;
    try {
      await this.database.write(this.buildInsertSql(subject, outcome));
    } catch (err) {
      this.logger.warn({ err, recipe_id: subject.recipeId }, 'cannot record a delivery');
    }
  }

  /** Newest first. */
  async list<View>(
    recipe: string,
    sources: readonly TriggerSource[],
    query: PageQuery & { readonly status?: string },
    viewOf: (entry: LogEntry) => View,
  ): Promise<Page<View>> {
    const recipeId = await this.versions.resolveRecipeId(recipe);
    const entries = await this.database.query(sql<LogEntry>`
      SELECT * FROM (
        SELECT id, source, status, code, reason, http_status, occasion, execution_id, created_at
        FROM trigger_log WHERE recipe_id = ${recipeId}
        UNION ALL (
          SELECT id, triggered_by, 'accepted', NULL, NULL, NULL, occasion, execution_id, created_at
          FROM executions WHERE recipe_id = ${recipeId} AND depth = 0 ORDER BY id DESC LIMIT ${LISTED_RUNS})
      ) AS entries
      WHERE source = ANY(${sources}) AND status = coalesce(${query.status}, status)
      ORDER BY created_at DESC, status = 'accepted', id DESC`);
    return paginate(query, entries.map(viewOf));
  }
}
