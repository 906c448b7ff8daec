import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import { notFound, type Page, type PageQuery, paginate, sqlRows } from '#platform/http';
import { SKILL_COLUMNS, type SkillView } from './skill.dto.js';

/** The installation's skills, which every workspace may read and none may change. */
@Injectable()
export class SkillsService {
  constructor(private readonly database: Database) {}

  list(query: PageQuery): Promise<Page<SkillView>> {
    const skills = sql<SkillView>`SELECT ${SKILL_COLUMNS} FROM skills`;
    return paginate(query, sqlRows(this.database, sql`id`, skills));
  }

  async get(id: string): Promise<SkillView> {
    const [skill] = await this.findByIds([id]);
    if (!skill) throw notFound('skill', id);
    return skill;
  }

  /** In the order of `ids`. */
  async findByIds(ids: readonly string[]): Promise<SkillView[]> {
    if (ids.length === 0) return [];
    return this.database.query(sql<SkillView>`
      SELECT ${SKILL_COLUMNS} FROM skills WHERE id = ANY(${ids}) ORDER BY array_position(${ids}, id)`);
  }

  async readFile(id: string, path: string): Promise<string | undefined> {
    const file = await this.database.lookup(sql<{ content: string }>`
      SELECT content FROM skill_files WHERE skill_id = ${id} AND path = ${path}`);
    return file?.content;
  }

  async lockByIds(ids: readonly unknown[], transaction: Transaction): Promise<string[]> {
    const rows = await transaction.query(
      sql<{ id: string }>`SELECT id FROM skills WHERE id = ANY(${ids})`,
    );
    return rows.map(({ id }) => id);
  }
}
