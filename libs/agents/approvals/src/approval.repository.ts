import { Injectable } from '@nestjs/common';
import { currentActorName, currentContext } from '#platform/context';
import { Database, joinSql, json, sql, Statement } from '#platform/database';
import { notFound, type Page, paginate } from '#platform/http';
import { requireRowChanged } from '#platform/queue';
import { ListApprovalsQuery } from './approval.dto.js';
import { Approval, type ApprovalOwner } from './approval.js';

/** A page ends early once it holds this much. */
const MAX_PAGE_CHARACTERS = 32_000_000;
/** The owner may not have looked at an approval since its time ran out. */
const STATUS = sql`CASE WHEN status = 'pending' AND expires_at <= now() THEN 'expired' ELSE status END`;
const COLUMNS = sql`
  id, kind, ${STATUS} AS status, root_execution_id AS execution_id,
  nullif(execution_id, root_execution_id) AS child_execution_id, step_id, step_path, chat_id,
  message_id, response_id, tool, arguments, message, value, original, schema, decided_by,
  decided_by_name, decided_at, comment, expires_at, created_at`;

function ownedBy(owner: ApprovalOwner): Statement {
  if ('execution_id' in owner)
    return sql`execution_id = ${owner.execution_id} AND step_id = ${owner.step_id}`;
  if ('response_id' in owner) return sql`response_id = ${owner.response_id}`;
  return sql`chat_id = ${owner.chat_id} AND message_id = ${owner.message_id}`;
}

function toFilter({ status, kind, execution_id, chat_id }: Partial<ListApprovalsQuery>): Statement {
  const conditions = [
    status === 'pending' && sql`status = 'pending'`,
    status && sql`${STATUS} = ${status}`,
    kind && sql`kind = ${kind}`,
    execution_id
      ? sql`(root_execution_id = ${execution_id} OR execution_id = ${execution_id})`
      : sql`seq > 0`,
    chat_id && sql`chat_id = ${chat_id}`,
  ];
  return joinSql(
    conditions.filter((condition) => typeof condition === 'object'),
    ' AND ',
  );
}

@Injectable()
export class ApprovalRepository {
  constructor(private readonly database: Database) {}

  async get(id: string): Promise<Approval> {
    const [approval] = await this.database.query(
      sql<Approval>`SELECT ${COLUMNS} FROM approvals WHERE id = ${id}`,
    );
    if (!approval) throw notFound('approval', id);
    return approval;
  }

  /** Newest first. */
  list(query: ListApprovalsQuery): Promise<Page<Approval>> {
    const filter = toFilter(query);
    return paginate(query, async (skip, limit) => {
      const [rows, [counted]] = await Promise.all([
        this.database.query(sql<Approval>`
          SELECT ${COLUMNS} FROM (
            SELECT *, sum(stored_size) OVER (ORDER BY seq DESC) - stored_size AS size_before FROM (
              SELECT * FROM approvals WHERE ${filter} ORDER BY seq DESC OFFSET ${skip} LIMIT ${limit}) AS page
          ) AS sized WHERE size_before < ${MAX_PAGE_CHARACTERS} ORDER BY seq DESC`),
        this.database.query(sql<{ count: number }>`SELECT count(*) FROM approvals WHERE ${filter}`),
      ]);
      return [rows, counted?.count ?? 0];
    });
  }

  /** The first few that a run or its child runs wait for. `step` is a step's id or its path. */
  findPendingInRun(
    executionId: string,
    step: string | undefined,
  ): Promise<{ id: string; step_path: string }[]> {
    return this.database.query(sql<{ id: string; step_path: string }>`
      SELECT id, step_path FROM approvals WHERE ${toFilter({ status: 'pending', execution_id: executionId })}
        AND (${step}::text IS NULL OR ${step} IN (step_id, step_path))
      ORDER BY seq LIMIT 50`);
  }

  async listDecidedIdsInRun(executionId: string): Promise<string[]> {
    const rows = await this.database.query(sql<{ id: string }>`
      SELECT id FROM approvals WHERE root_execution_id = ${executionId} AND decided_at IS NOT NULL`);
    return rows.map(({ id }) => id);
  }

  /** First it closes those whose time has run out, so that no late decision can be accepted. */
  async findByOwner(owner: ApprovalOwner): Promise<(Approval & { call: string })[]> {
    const select = sql<Approval & { call: string; stored_status: string }>`
      SELECT ${COLUMNS}, call, status AS stored_status FROM approvals WHERE ${ownedBy(owner)}`;
    const found = await this.database.query(select);
    const now = new Date();
    if (
      !found.some(
        ({ stored_status, status, expires_at }) =>
          stored_status === 'pending' &&
          (status === 'expired' || (expires_at && expires_at <= now)),
      )
    ) {
      return found;
    }
    await this.database.write(sql`
      UPDATE approvals SET status = 'expired'
      WHERE ${ownedBy(owner)} AND status = 'pending' AND expires_at <= greatest(now(), ${now})`);
    return this.database.query(select);
  }

  /** The name by which people know whoever is acting. */
  async findActorName(): Promise<string> {
    const { actor } = currentContext();
    const row =
      actor.type === 'api_key'
        ? await this.database.lookup(
            sql<{ name: string }>`SELECT name FROM api_keys WHERE id = ${actor.id}`,
          )
        : await this.database.lookup(sql<{ name: string | null }>`
            SELECT coalesce(name, email) AS name FROM members WHERE user_id = ${actor.id}`);
    return row?.name ?? (actor.type === 'operator' ? 'the operator' : currentActorName());
  }

  buildInsertSql(approval: Approval, call: string): Statement {
    const texts = [approval.arguments, approval.message, approval.value, approval.schema].map(
      (value) => json(value),
    );
    const [args, message, value, schema] = texts;
    return sql`
      INSERT INTO approvals (id, kind, execution_id, root_execution_id, step_id, step_path, chat_id,
        message_id, response_id, call, tool, arguments, message, value, schema, stored_size, expires_at, created_at)
      VALUES (${approval.id}, ${approval.kind}, ${approval.child_execution_id ?? approval.execution_id},
        ${approval.execution_id}, ${approval.step_id}, ${approval.step_path}, ${approval.chat_id},
        ${approval.message_id}, ${approval.response_id}, ${call}, ${approval.tool}, ${args}, ${message},
        ${value}, ${schema}, ${texts.join('').length}, ${approval.expires_at}, ${approval.created_at})`;
  }

  /** It fails its transaction unless the approval is still pending, so only one decision counts. */
  buildDecisionSql(decided: Approval): Statement {
    const [args, value, original] = [decided.arguments, decided.value, decided.original].map(
      (given) => json(given),
    );
    return requireRowChanged(sql`
      UPDATE approvals SET status = ${decided.status}, arguments = ${args}, value = ${value},
        original = ${original}, stored_size = stored_size + ${[args, value].join('').length},
        decided_by = ${decided.decided_by}, decided_by_name = ${decided.decided_by_name},
        decided_at = ${decided.decided_at}, comment = ${decided.comment}
      WHERE id = ${decided.id} AND ${STATUS} = 'pending'`);
  }

  buildDeleteSql(owner: ApprovalOwner): Statement {
    return sql`DELETE FROM approvals WHERE ${ownedBy(owner)}`;
  }

  /** For work that ends before its approvals are decided. */
  buildCancelSql(owner: ApprovalOwner): Statement {
    return sql`UPDATE approvals SET status = 'cancelled' WHERE ${ownedBy(owner)} AND ${STATUS} = 'pending'`;
  }
}
