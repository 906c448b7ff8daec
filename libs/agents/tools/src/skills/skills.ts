import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import { notFound, type Page, pageOf, type PageQuery } from '#platform/http';
import { SKILL_COLUMNS, type SkillView } from './skill.dto.js';

/** The installation's skills, which every workspace may read and none may change. */
@Injectable()
export class Skills {
  constructor(private readonly database: Database) {}

  async list(query: PageQuery): Promise<Page<SkillView>> {
    const { skip, take } = query.window;
    const [items, [counted]] = await Promise.all([
      this.database.query(
        sql<SkillView>`SELECT ${SKILL_COLUMNS} FROM skills ORDER BY id OFFSET ${skip} LIMIT ${take}`,
      ),
      this.database.query(sql<{ count: number }>`SELECT count(*) FROM skills`),
    ]);
    return pageOf(query, items, counted?.count ?? 0);
  }

  async get(id: string): Promise<SkillView> {
    const [skill] = await this.among([id]);
    if (!skill) throw notFound('skill', id);
    return skill;
  }

  /** In the order of `ids`. */
  async among(ids: readonly string[]): Promise<SkillView[]> {
    if (ids.length === 0) return [];
    return this.database.query(sql<SkillView>`
      SELECT ${SKILL_COLUMNS} FROM skills WHERE id = ANY(${ids}) ORDER BY array_position(${ids}, id)`);
  }

  async fileOf(id: string, path: string): Promise<string | undefined> {
    const file = await this.database.lookup(sql<{ content: string }>`
      SELECT content FROM skill_files WHERE skill_id = ${id} AND path = ${path}`);
    return file?.content;
  }

  async hold(ids: readonly unknown[], transaction: Transaction): Promise<string[]> {
    const rows = await transaction.query(
      sql<{ id: string }>`SELECT id FROM skills WHERE id = ANY(${ids})`,
    );
    return rows.map(({ id }) => id);
  }
}
