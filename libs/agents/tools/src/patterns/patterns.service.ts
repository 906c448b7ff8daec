import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import {
  entityRows,
  notFound,
  type Page,
  type PageQuery,
  paginate,
  rethrowAsNameConflict,
} from '#platform/http';
import { CapabilityAssignmentsRegistry } from '../capability-assignments.registry.js';
import {
  type CreatePatternDto,
  patternView,
  type PatternView,
  type UpdatePatternDto,
} from './pattern.dto.js';
import { Pattern } from './pattern.entity.js';

const explainTakenName = rethrowAsNameConflict('patterns_name_unique', 'pattern');

/** A workspace's reusable instructions. */
@Injectable()
export class PatternsService {
  constructor(
    private readonly database: Database,
    private readonly assignments: CapabilityAssignmentsRegistry,
  ) {}

  create(fields: CreatePatternDto): Promise<PatternView> {
    return this.database.transaction(async (transaction) => {
      const patterns = transaction.repository(Pattern);
      await patterns.insert({ ...fields }).catch(explainTakenName);
      return patternView(await patterns.findOneByOrFail({ name: fields.name }));
    });
  }

  list(query: PageQuery): Promise<Page<PatternView>> {
    return paginate(query, entityRows(this.database, Pattern), patternView);
  }

  get(id: number): Promise<PatternView> {
    return this.database.transaction((transaction) => this.getView(id, transaction));
  }

  update(id: number, changes: UpdatePatternDto): Promise<PatternView> {
    return this.database.transaction(async (transaction) => {
      const columns = { ...changes, updatedAt: new Date() };
      await transaction.repository(Pattern).update({ id }, columns).catch(explainTakenName);
      return this.getView(id, transaction);
    });
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const { affected } = await transaction.repository(Pattern).delete({ id });
      if (affected === 0) throw notFound('pattern', id);
      await this.assignments.getOnly().removeFromAllAgents('patterns', id, transaction);
    });
  }

  /** In the order of `ids`. */
  async findByIds(ids: readonly number[]): Promise<{ instructions: string }[]> {
    if (ids.length === 0) return [];
    return this.database.query(sql<{ instructions: string }>`
      SELECT instructions FROM patterns WHERE id = ANY(${ids}) ORDER BY array_position(${ids}, id)`);
  }

  async lockByIds(ids: readonly unknown[], transaction: Transaction): Promise<number[]> {
    const rows = await transaction.query(sql<{ id: number }>`
      SELECT id FROM patterns WHERE id = ANY(${ids}) FOR KEY SHARE`);
    return rows.map(({ id }) => id);
  }

  private async getView(id: number, transaction: Transaction): Promise<PatternView> {
    const pattern = await transaction.repository(Pattern).findOneBy({ id });
    if (!pattern) throw notFound('pattern', id);
    return patternView(pattern);
  }
}
