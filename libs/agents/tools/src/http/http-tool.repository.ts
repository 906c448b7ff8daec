import { Injectable } from '@nestjs/common';
import {
  Database,
  json,
  sql,
  Statement,
  Transaction,
  WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { ApiError, notFound, type Page, PageQuery, paginate, sqlRows } from '#platform/http';
import { withPlainNumbers } from '#platform/json';
import { CompiledHttpTool } from './compiled-http-tool.js';
import { HttpToolDto, HttpToolView, MAX_HTTP_TOOLS } from './http-tool.dto.js';

const COLUMNS = sql`id, name, description, input_schema, request, created_at, updated_at`;

/** A path names a tool by its id or by its name. */
function named(name: string): Statement {
  return /^\d{1,9}$/.test(name) ? sql`id = ${name}` : sql`name = ${name}`;
}

export function definitionOfHttpTool({
  name,
  description,
  input_schema,
  request,
}: HttpToolDto): HttpToolDto {
  return { name, description, input_schema, request };
}

@Injectable()
export class HttpToolRepository {
  private readonly compiled: WorkspaceCache<CompiledHttpTool | undefined>;

  constructor(
    private readonly database: Database,
    caches: WorkspaceCacheFactory,
  ) {
    this.compiled = caches.create('http-tools');
  }

  list(query: PageQuery): Promise<Page<HttpToolView>> {
    return paginate(
      query,
      sqlRows(this.database, sql`id`, sql<HttpToolView>`SELECT ${COLUMNS} FROM http_tools`),
    );
  }

  listNames(): Promise<Pick<HttpToolView, 'name' | 'description'>[]> {
    return this.database.query(
      sql<HttpToolView>`SELECT name, description FROM http_tools ORDER BY id`,
    );
  }

  async get(
    idOrName: string,
    source: Pick<Transaction, 'query'> = this.database,
  ): Promise<HttpToolView> {
    const [tool] = await source.query(
      sql<HttpToolView>`SELECT ${COLUMNS} FROM http_tools WHERE ${named(idOrName)}`,
    );
    if (!tool) throw notFound('HTTP tool', idOrName);
    return tool;
  }

  findByNames(names: readonly string[], transaction: Transaction): Promise<HttpToolView[]> {
    return transaction.query(
      sql<HttpToolView>`SELECT ${COLUMNS} FROM http_tools WHERE name = ANY(${names}) ORDER BY name`,
    );
  }

  /** Cached, because every answer of an agent needs its tools. */
  findCompiled(name: string): Promise<CompiledHttpTool | undefined> {
    return this.compiled.getOrLoad(name, async () => {
      const row = await this.database.lookup(
        sql<HttpToolView>`SELECT ${COLUMNS} FROM http_tools WHERE name = ${name}`,
      );
      return (
        row &&
        new CompiledHttpTool({
          ...row,
          input_schema: withPlainNumbers(row.input_schema) as typeof row.input_schema,
        })
      );
    });
  }

  /** Call it before any change, in the transaction that makes it. */
  async lockAll(transaction: Transaction): Promise<void> {
    await transaction.advisoryLock('http tools');
    await this.compiled.clearOnCommit(transaction);
  }

  /** Creates the tools, and replaces those of the same names. */
  async save(tools: readonly HttpToolDto[], transaction: Transaction): Promise<void> {
    await transaction.query(sql`
      INSERT INTO http_tools (name, description, input_schema, request)
      SELECT name, description, input_schema::json, request::json
      FROM unnest(${tools.map(({ name }) => name)}::text[], ${tools.map(({ description }) => description)}::text[],
        ${tools.map(({ input_schema }) => json(input_schema))}::text[], ${tools.map(({ request }) => json(request))}::text[])
        AS given (name, description, input_schema, request)
      ON CONFLICT (workspace_id, name) DO UPDATE SET description = excluded.description,
        input_schema = excluded.input_schema, request = excluded.request, updated_at = now()`);
    const [all] = await transaction.query(sql<{ count: number }>`SELECT count(*) FROM http_tools`);
    if ((all?.count ?? 0) <= MAX_HTTP_TOOLS) return;
    throw new ApiError(
      'plan_limit_reached',
      `A workspace has up to ${MAX_HTTP_TOOLS} HTTP tools. Add fewer, or delete some.`,
    );
  }

  async rename(id: number, name: string, transaction: Transaction): Promise<void> {
    await transaction.query(sql`UPDATE http_tools SET name = ${name} WHERE id = ${id}`);
  }

  async delete(id: number, transaction: Transaction): Promise<void> {
    await transaction.query(sql`DELETE FROM http_tools WHERE id = ${id}`);
  }
}
