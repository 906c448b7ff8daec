import { Injectable } from '@nestjs/common';
import { type Tool, toSourcePassage } from '#agents/tools';
import type { JsonObject } from '#ai/models';
import type { DocumentFilter } from '#knowledge/documents';
import { DocumentSearchService } from '#knowledge/retrieval';
import { ApiError, Field, invalidRequest, validateDto, validateKnownFields } from '#platform/http';
import { scopesCover } from '#tenancy/access';
import type { GatewayContext } from '../gateway-context.js';
import type { ResponseOutputBuilder } from './response-output-builder.js';

const DOCUMENTS = 'documents';

export interface SearchTool {
  /** '' for the workspace's own documents. */
  readonly collection: string;
  readonly limit: number;
  readonly showsText: boolean;
}

class FileSearchSettings {
  @Field.text({
    min: 1,
    max: 100,
    pattern: {
      test: /^(documents|chat:\d+)$/,
      meaning: `be "documents" for the workspace's, or "chat:<id>" for a chat's files`,
    },
    list: { max: 1 },
    optional: true,
  })
  vector_store_ids: string[] = [];

  @Field.integer({ min: 1, max: 50, optional: true })
  max_num_results = 5;
}

class FileSearchToolArguments {
  @Field.text({ min: 1, max: 4000 }) query!: string;
  @Field.integer({ min: 1, max: 50, optional: true }) max_results?: number;
}

/**
 * Reads a request's `file_search` tool. It needs a read scope, since a key limited to an endpoint
 * is often public.
 */
export function searchToolOf(
  { scopes }: GatewayContext,
  tools: readonly JsonObject[],
  showsText: boolean,
): SearchTool | undefined {
  const index = tools.findIndex(({ type }) => type === 'file_search');
  const tool = tools[index];
  if (!tool) return undefined;
  const refused = ['filters', 'ranking_options'].find((name) => tool[name]);
  if (refused) throw invalidRequest(`tools[${index}].${refused}`, 'is not supported. Leave it out');
  const { vector_store_ids, max_num_results } = validateKnownFields(
    FileSearchSettings,
    tool,
    `tools[${index}]`,
  );
  const [store = DOCUMENTS] = vector_store_ids;
  const scope = store === DOCUMENTS ? 'documents:read' : 'chats:read';
  if (scopes && !scopesCover(scopes, scope))
    throw new ApiError('permission_denied', `file_search needs a key with the scope ${scope}.`);
  return { collection: store === DOCUMENTS ? '' : store, limit: max_num_results, showsText };
}

/** The `file_search` tool, over Galley's documents. */
@Injectable()
export class FileSearchToolFactory {
  constructor(private readonly documents: DocumentSearchService) {}

  create(
    settings: SearchTool,
    output: ResponseOutputBuilder,
    filters: readonly DocumentFilter[] = [],
  ): Tool {
    const { collection, limit, showsText } = settings;
    const properties = {
      query: { type: 'string' },
      max_results: { type: 'integer', minimum: 1, maximum: limit },
    };
    return {
      name: 'file_search',
      isRunOnReplay: true,
      description: "Finds the passages of the user's files that best match a query.",
      parameters: { type: 'object', required: ['query'], properties },
      // A chat's files are its own, and have no metadata.
      withDocumentFilters: (bound) => this.create(settings, output, collection ? [] : bound),
      run: async (args) => {
        const { query, max_results = limit } = validateDto(FileSearchToolArguments, args);
        const finish = await output.startSearch(query);
        const { results } = await this.documents.search(
          { query, limit: Math.min(limit, max_results) },
          collection,
          filters,
        );
        await finish(
          results.map(
            ({ document_id, filename, score, content, external_id, title, source_url }) => ({
              file_id: String(document_id),
              filename,
              score,
              attributes: Object.fromEntries(
                Object.entries({ external_id, title, source_url }).filter(
                  ([, value]) => value !== null,
                ),
              ),
              text: showsText ? content : undefined,
            }),
          ),
        );
        return {
          content: JSON.stringify({
            results: results.map(({ filename, content }) => ({ filename, content })),
          }),
          sources: results.map(toSourcePassage),
        };
      },
    };
  }
}
