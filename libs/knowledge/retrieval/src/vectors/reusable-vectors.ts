import { type Database, sql } from '#platform/database';
import type { PartSize, Vector, VectorSpace, VectorStore } from './vector-store.js';

/** Of a row of `document_chunks`. Chunks with the same digest have the same text to embed. */
export const CHUNK_DIGEST = sql`sha256(convert_to(headers::text || content, 'UTF8'))::text`;

interface Place extends PartSize {
  readonly position: number;
}

/** The vectors of a document's live text, which its next version takes over where a chunk is the same. */
export class ReusableVectors {
  private constructor(
    private readonly store: VectorStore,
    readonly space: VectorSpace,
    private readonly places: ReadonlyMap<string, Place>,
  ) {}

  /** Undefined unless the file was replaced, and the live text has vectors in a space that `isCurrent`. */
  static async find(
    database: Database,
    store: VectorStore,
    documentId: number,
    isCurrent: (space: VectorSpace) => boolean,
  ): Promise<ReusableVectors | undefined> {
    // What the model refused gets another try.
    const chunks = await database.query(sql<Place & { digest: string; vector_space: string }>`
      SELECT id, chunk_count, vector_space, position, digest
      FROM document_parts part,
        LATERAL (SELECT position, ${CHUNK_DIGEST} AS digest FROM document_chunks WHERE part_id = part.id OFFSET 0) chunk
      WHERE document_id = ${documentId} AND live AND refused_chunks = 0 AND vector_space IS NOT NULL
        AND (SELECT text_is_outdated FROM documents WHERE id = ${documentId})`);
    const label = chunks[0]?.vector_space ?? null;
    const space = store.parseSpaceLabel(label);
    if (!space || !isCurrent(space)) return undefined;
    const usable = chunks.filter(({ vector_space }) => vector_space === label);
    return new ReusableVectors(store, space, new Map(usable.map((chunk) => [chunk.digest, chunk])));
  }

  /** For each digest its vector, if there is one. */
  async read(digests: readonly string[]): Promise<(Vector | undefined)[]> {
    const places = digests.map((digest) => this.places.get(digest));
    const parts = new Map(places.flatMap((place) => (place ? [[place.id, place]] : [])));
    const matrices =
      parts.size > 0 ? await this.store.read(this.space, [...parts.values()]) : undefined;
    const { dimensions } = this.space;
    return places.map((place) => {
      const start = (place?.position ?? 0) * dimensions;
      const vector = place && matrices?.get(place.id)?.slice(start, start + dimensions);
      return vector?.some(Boolean) ? vector : undefined;
    });
  }
}
