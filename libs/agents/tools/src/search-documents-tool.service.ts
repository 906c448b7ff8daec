import { Injectable } from '@nestjs/common';
import {
  type DocumentFilter,
  DocumentPagesService,
  READ_PAGE_PROPERTIES,
  splitToolArguments,
} from '#knowledge/documents';
import { DocumentSearchService, type SearchResult } from '#knowledge/retrieval';
import { Field, validateDto } from '#platform/http';
import type { SourcePassage, Tool, ToolResult } from './tool.js';

const MAX_PASSAGES = 20;

class SearchDocumentsArguments {
  @Field.text({ min: 1, max: 4000 })
  query!: string;

  @Field.integer({ min: 1, max: MAX_PASSAGES, optional: true })
  limit = 5;
}

export function toSourcePassage(result: SearchResult): SourcePassage {
  const { document_id, filename, external_id, title, source_url, metadata } = result;
  const { chunk_index, page, score, content } = result;
  return {
    document_id,
    filename,
    external_id,
    title,
    source_url,
    metadata,
    chunk_index,
    page,
    score,
    content,
  };
}

@Injectable()
export class SearchDocumentsTool implements Tool {
  readonly name = 'search_documents';
  readonly description =
    "Finds the passages of the workspace's documents that best match a query, or reads one document page by page.";
  readonly parameters = {
    type: 'object',
    properties: {
      query: { type: 'string', description: 'Words that the passage is likely to use.' },
      limit: { type: 'integer', minimum: 1, maximum: MAX_PASSAGES },
      ...READ_PAGE_PROPERTIES,
    },
  };

  constructor(
    private readonly documents: DocumentSearchService,
    private readonly pages: DocumentPagesService,
  ) {}

  run(args: Record<string, unknown> = {}): Promise<ToolResult> {
    return this.runWithin([], args);
  }

  withDocumentFilters(filters: readonly DocumentFilter[]): Tool {
    const { name, description, parameters } = this;
    return { name, description, parameters, run: (args) => this.runWithin(filters, args) };
  }

  private async runWithin(
    filters: readonly DocumentFilter[],
    args: Record<string, unknown>,
  ): Promise<ToolResult> {
    const { read, search } = splitToolArguments(args);
    if (read) return { content: JSON.stringify(await this.pages.read(read, undefined, filters)) };
    const { results } = await this.documents.search(
      validateDto(SearchDocumentsArguments, search),
      '',
      filters,
    );
    const passages = results.map(
      ({ document_id, filename, title, source_url, headers, page, content }) => ({
        document_id,
        filename,
        title: title ?? headers.h1 ?? filename,
        url: source_url ?? undefined,
        page: page ?? undefined,
        content,
      }),
    );
    return {
      content: JSON.stringify({ results: passages }),
      sources: results.map(toSourcePassage),
    };
  }
}
