import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, json, PubSub, sql, type Statement } from '#platform/database';
import { invalidRequest, notFound } from '#platform/http';
import type { ModelPrice } from './model-price.js';

const CHANGED = 'model-catalog';
const SNAPSHOT_DATE = /-\d{4}-?\d\d-?\d\d$/;

export interface CatalogModel extends ModelPrice {
  readonly id: string;
  /** It is no longer offered, but keeps its price for providers that still serve it. */
  readonly is_retired?: boolean;
}

/** The installation's prices, by model. Every process keeps them in memory. */
@Injectable()
export class ModelCatalogService {
  private models?: Promise<ReadonlyMap<string, CatalogModel>>;

  constructor(
    private readonly database: AcrossWorkspaces,
    pubSub: PubSub,
  ) {
    pubSub.subscribe(CHANGED, () => (this.models = undefined));
    pubSub.onReconnect(() => (this.models = undefined));
  }

  listModels(): Promise<ReadonlyMap<string, CatalogModel>> {
    return (this.models ??= this.loadModels());
  }

  /** A dated snapshot that is not listed costs what its model does. */
  async findPrice(model: string): Promise<ModelPrice | undefined> {
    const models = await this.listModels();
    return models.get(model) ?? models.get(model.replace(SNAPSHOT_DATE, ''));
  }

  async setPrice(id: string, price: ModelPrice): Promise<CatalogModel> {
    await this.setPrices([{ id, ...price }]);
    return { id, ...price };
  }

  async setPrices(models: readonly CatalogModel[]): Promise<void> {
    const ids = models.map(({ id }) => id);
    const repeated = ids.findIndex((id, index) => ids.indexOf(id) < index);
    if (repeated >= 0) throw invalidRequest(`models[${repeated}].id`, 'is listed twice');
    await this.upsert(models, false);
  }

  /**
   * Takes over Galley's own price list. It adds the models in `newIds`, updates those that the
   * operator has not priced, and marks those that have left the list as retired.
   */
  async applyBuiltInList(
    models: readonly CatalogModel[],
    newIds: readonly string[],
  ): Promise<void> {
    const builtIn = await this.database.query(sql<{ id: string }>`
      SELECT id FROM model_catalog WHERE is_built_in`);
    const wanted = new Set([...newIds, ...builtIn.map(({ id }) => id)]);
    await this.upsert(
      models.filter(({ id }) => wanted.has(id)),
      true,
    );
    await this.writeAndClearCache(sql`
      UPDATE model_catalog SET is_retired = true
      WHERE is_built_in AND id <> ALL(${models.map(({ id }) => id)}::text[])`);
  }

  async remove(id: string): Promise<void> {
    const removed = await this.writeAndClearCache(
      sql`DELETE FROM model_catalog WHERE id = ${id} RETURNING id`,
    );
    if (removed.length === 0) throw notFound('model', id);
  }

  private async upsert(models: readonly CatalogModel[], is_built_in: boolean): Promise<void> {
    const rows = models.map((model) => ({ ...model, is_built_in, is_retired: false }));
    await this.writeAndClearCache(sql`
      INSERT INTO model_catalog
      SELECT * FROM json_populate_recordset(NULL::model_catalog, ${json(rows)})
      ON CONFLICT (id) DO UPDATE SET input_usd_per_million = excluded.input_usd_per_million,
        output_usd_per_million = excluded.output_usd_per_million,
        cached_input_usd_per_million = excluded.cached_input_usd_per_million,
        cache_write_usd_per_million = excluded.cache_write_usd_per_million,
        long_prompt = excluded.long_prompt, is_built_in = excluded.is_built_in, is_retired = false
      WHERE model_catalog.is_built_in OR NOT excluded.is_built_in`);
  }

  private async writeAndClearCache(statement: Statement): Promise<unknown[]> {
    const rows = await this.database.write(
      statement,
      sql`SELECT ${PubSub.buildPublishSql(CHANGED, '')}`,
    );
    this.models = undefined;
    return rows;
  }

  private async loadModels(): Promise<ReadonlyMap<string, CatalogModel>> {
    try {
      const rows = await this.database.query(sql<{ model: CatalogModel }>`
        SELECT json_strip_nulls(to_json(model_catalog)) AS model FROM model_catalog ORDER BY id`);
      return new Map(rows.map(({ model }) => [model.id, model]));
    } catch (error) {
      this.models = undefined;
      throw error;
    }
  }
}
