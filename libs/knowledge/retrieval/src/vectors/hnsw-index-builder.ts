import { hash } from 'node:crypto';
import pg from 'pg';
import { type ConnectionPool, rawSql, sql, sqlStateOf, type Statement } from '#platform/database';
import type { Logger } from '#platform/observability';
import { grantFor, PGVECTOR, type PgvectorExtension } from './pgvector-extension.js';
import type { VectorSpace } from './vector-store.js';

/** The most that pgvector indexes, as 16-bit numbers. */
const MAX_DIMENSIONS = 4000;
const RECHECK_MILLISECONDS = 60_000;
const INSUFFICIENT_PRIVILEGE = '42501';

/** Fragments of SQL. The planner uses an index only if the query repeats its exact expression. */
export interface HnswIndex {
  /** Which rows of `chunk_vectors` are in it. */
  readonly covers: Statement;
  /** The types `vector` and `halfvec`, and the operator for the negated dot product. */
  readonly vector: Statement;
  readonly halfvec: Statement;
  readonly distance: Statement;
}

function nameOf({ model, dimensions }: VectorSpace): string {
  return `chunk_vectors_hnsw_${dimensions}_${hash('sha256', model, 'hex').slice(0, 12)}`;
}

function indexOf({ model, dimensions }: VectorSpace, schema: string): HnswIndex {
  return {
    covers: rawSql(`model = ${pg.escapeLiteral(model)} AND dimensions = ${dimensions}`),
    vector: rawSql(`${schema}.vector`),
    halfvec: rawSql(`${schema}.halfvec(${dimensions})`),
    distance: rawSql(`OPERATOR(${schema}.<#>)`),
  };
}

/**
 * Builds one HNSW index for each model, over all workspaces. An index slows every insert, so it is
 * built only once a search needs it: in the background, by one process, without blocking writes.
 */
export class HnswIndexBuilder {
  private readonly tried = new Map<string, number>();

  constructor(
    private readonly connections: ConnectionPool,
    private readonly logger: Logger,
  ) {}

  /** Returns undefined while the index is being built, and where pgvector is not usable. */
  async findOrStartBuilding(space: VectorSpace): Promise<HnswIndex | undefined> {
    if (space.dimensions > MAX_DIMENSIONS) return undefined;
    const name = nameOf(space);
    const [rows] = await this.connections.sendStatements([
      sql`${PGVECTOR} AND (SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(${name}))`,
    ]);
    const [found] = rows as PgvectorExtension[];
    if (found?.is_usable) return indexOf(space, found.schema);
    if (Date.now() - (this.tried.get(name) ?? 0) > RECHECK_MILLISECONDS) {
      this.tried.set(name, Date.now());
      this.connections
        .withOwnerSession((session) => this.build(session, space))
        .catch((err: unknown) => this.logger.warn({ err }, 'cannot build the vector index'));
    }
    return undefined;
  }

  private async build(session: pg.Client, space: VectorSpace): Promise<void> {
    const name = nameOf(space);
    const { rowCount: isOurs } = await session.query(`
      SELECT FROM pg_available_extensions
      WHERE name = 'vector' AND pg_try_advisory_lock(hashtext('galley vector index'))`);
    if (!isOurs) return;
    await session.query('CREATE EXTENSION IF NOT EXISTS vector').catch((cause: unknown) => {
      if (sqlStateOf(cause) !== INSUFFICIENT_PRIVILEGE) throw cause;
      throw new Error('Have a superuser run: CREATE EXTENSION vector', { cause });
    });
    const [extension] = (await session.query<PgvectorExtension>(PGVECTOR.text)).rows;
    if (!extension) throw new Error('Upgrade pgvector to 0.8 or later.');
    const { schema, is_usable, may_grant } = extension;
    if (!is_usable) {
      if (!may_grant) throw new Error(`Have a superuser run: ${grantFor(extension)}`);
      await session.query(grantFor(extension));
    }
    const isDone = `SELECT FROM pg_index WHERE indexrelid = to_regclass($1) AND indisvalid`;
    if ((await session.query(isDone, [name])).rowCount) return;

    const { covers, halfvec } = indexOf(space, schema);
    this.logger.info({ ...space }, 'building the vector index');
    // Parallel workers want as much shared memory as the graph, which containers seldom have.
    await session.query('SET statement_timeout = 0; SET max_parallel_maintenance_workers = 0');
    // An interrupted build leaves an invalid index, which is maintained but never used.
    await session.query(`DROP INDEX CONCURRENTLY IF EXISTS ${name}`);
    await session.query(`
      CREATE INDEX CONCURRENTLY ${name} ON chunk_vectors
      USING hnsw ((embedding::${halfvec.text}) ${schema}.halfvec_ip_ops) WHERE ${covers.text}`);
    this.logger.info({ ...space }, 'built the vector index');
  }
}
