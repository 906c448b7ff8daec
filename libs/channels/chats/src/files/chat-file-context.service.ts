import { Injectable } from '@nestjs/common';
import { type SourcePassage, type Tool, toSourcePassage } from '#agents/tools';
import type { ChatMessage } from '#ai/models';
import { DocumentsService } from '#knowledge/documents';
import { DocumentSearchService } from '#knowledge/retrieval';
import { Field, PageQuery, validateDto } from '#platform/http';
import { collectionOf } from '../chat.entity.js';
import type { ChatSource, ChatToolCallView } from '../messages/message.view.js';

const NAME = 'file_search';
const MAX_RESULTS = 20;
const AUTOMATIC_RESULTS = 4;
const QUERY_CHARACTERS = 4000;

class FileSearchArguments {
  @Field.text({ min: 1, max: QUERY_CHARACTERS })
  query!: string;

  @Field.integer({ min: 1, max: MAX_RESULTS, optional: true })
  max_results = 5;
}

function resultOf({ filename, content, score, document_id }: SourcePassage): object {
  return {
    filename,
    chunk_text: content,
    relevance_score: score,
    artifact_id: String(document_id),
  };
}

/** What a chat's files add to one answer. */
export interface ChatFileContext {
  readonly instructions: string[];
  readonly tools: Tool[];
  /** They go before the question. */
  readonly messages: ChatMessage[];
  /** The search that Galley ran before calling the model. */
  readonly search?: ChatToolCallView;
  /** Combines that search's passages with those that the agent's tools found. */
  sourcesWith(found: readonly SourcePassage[]): ChatSource[];
}

@Injectable()
export class ChatFileContextService {
  constructor(
    private readonly documents: DocumentsService,
    private readonly search: DocumentSearchService,
  ) {}

  async build(chatId: number, question: string): Promise<ChatFileContext> {
    const all = validateDto(PageQuery, { limit: 1000 });
    const { items: files } = await this.documents.list(all, collectionOf(chatId));
    const query = question.trim().slice(0, QUERY_CHARACTERS).toWellFormed();
    const passages =
      files.length > 0 ? await this.searchFiles(chatId, query, AUTOMATIC_RESULTS) : [];
    const sourcesWith = (found: readonly SourcePassage[]): ChatSource[] => {
      const distinct = new Map(
        [...passages, ...found].map((source) => [
          `${source.document_id} ${source.chunk_index}`,
          source,
        ]),
      );
      return [...distinct.values()].map((source) => {
        const folder = files.some(({ id }) => id === source.document_id)
          ? `/api/chats/${chatId}`
          : '/api';
        const url = `${folder}/documents/${source.document_id}/download`;
        return { ...source, title: source.filename, url, relevance_score: source.score };
      });
    };
    if (files.length === 0) return { instructions: [], tools: [], messages: [], sourcesWith };

    const listing = files.map(({ filename, status }) => ({
      filename,
      searchable: status === 'processed',
    }));
    const results = passages.map(resultOf);
    const quoted = `Passages from this chat's files that may bear on my next message: ${JSON.stringify(results)}`;
    return {
      instructions: [`This chat has files, which ${NAME} searches: ${JSON.stringify(listing)}`],
      tools: [this.createSearchTool(chatId)],
      messages: results.length > 0 ? [{ role: 'user', content: quoted }] : [],
      search: { type: NAME, input: { query }, result: { results }, error: null },
      sourcesWith,
    };
  }

  private createSearchTool(chatId: number): Tool {
    const properties = {
      query: { type: 'string' },
      max_results: { type: 'integer', minimum: 1, maximum: MAX_RESULTS },
    };
    return {
      name: NAME,
      description: "Finds the passages of this chat's files that best match a query.",
      parameters: { type: 'object', required: ['query'], properties },
      run: async (args) => {
        const { query, max_results } = validateDto(FileSearchArguments, args);
        const sources = await this.searchFiles(chatId, query, max_results);
        return { content: JSON.stringify({ results: sources.map(resultOf) }), sources };
      },
    };
  }

  private async searchFiles(
    chatId: number,
    query: string,
    limit: number,
  ): Promise<SourcePassage[]> {
    const { results } = await this.search.search({ query, limit }, collectionOf(chatId));
    return results.map(toSourcePassage);
  }
}
