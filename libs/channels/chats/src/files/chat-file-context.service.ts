import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type SourcePassage, type Tool, toSourcePassage } from '#agents/tools';
import type { ChatMessage } from '#ai/models';
import {
  DocumentPagesService,
  DocumentsService,
  DocumentTextService,
  type DocumentView,
  READ_PAGE_PROPERTIES,
  splitToolArguments,
  type TextPage,
} from '#knowledge/documents';
import { DocumentSearchService } from '#knowledge/retrieval';
import { Field, PageQuery, validateDto } from '#platform/http';
import { collectionOf } from '../chat.entity.js';
import type { ChatSource, ChatToolCallView } from '../messages/message.view.js';

const NAME = 'file_search';
const MAX_RESULTS = 20;
const AUTOMATIC_RESULTS = 4;
const QUERY_CHARACTERS = 4000;
/** The files that go to the model whole: those of one page, up to this many and this length in all. */
const WHOLE = { files: 5, characters: 16_000, chunksEach: 80 };
/** How long an answer waits for a file that was uploaded in the last minute and is still being read. */
const WAIT = { milliseconds: 10_000, step: 200, recent: 60_000 };
/** A query about a file as a whole, whose words need not be in it. */
const ASKS_FOR_OVERVIEW = /\bsummar|\boverview|\bmain points|^\*$/i;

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
  /** The newest first. */
  readonly files: readonly DocumentView[];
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
    private readonly pages: DocumentPagesService,
    private readonly text: DocumentTextService,
  ) {}

  async build(chatId: number, question: string, signal: AbortSignal): Promise<ChatFileContext> {
    const files = await this.listOnceRead(chatId, signal);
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
        return {
          ...source,
          title: source.title ?? source.filename,
          url,
          relevance_score: source.score,
        };
      });
    };
    if (files.length === 0)
      return { files, instructions: [], tools: [], messages: [], sourcesWith };

    const listing = files.map(({ id, filename, status }) => ({
      document_id: id,
      filename,
      searchable: status === 'processed',
    }));
    const results = passages.map(resultOf);
    const quoted = `Passages from this chat's files that may bear on my next message: ${JSON.stringify(results)}`;
    const whole = await this.readSmallFiles(chatId, files);
    const context = [
      ...(whole.length > 0
        ? [`The whole text of this chat's small files: ${JSON.stringify(whole)}`]
        : []),
      ...(results.length > 0 ? [quoted] : []),
    ];
    return {
      files,
      instructions: [
        `This chat has files, which ${NAME} searches and reads: ${JSON.stringify(listing)}`,
      ],
      tools: [this.createSearchTool(chatId, files)],
      messages: context.length > 0 ? [{ role: 'user', content: context.join('\n\n') }] : [],
      search: { type: NAME, input: { query }, result: { results }, error: null },
      sourcesWith,
    };
  }

  /** People attach a file and ask about it at once. */
  private async listOnceRead(chatId: number, signal: AbortSignal): Promise<DocumentView[]> {
    const all = validateDto(PageQuery, { limit: 1000 });
    const isPending = ({ status, upload_date }: DocumentView): boolean =>
      status === 'processing' && Date.now() - upload_date.getTime() < WAIT.recent;
    for (const deadline = Date.now() + WAIT.milliseconds; ;) {
      const { items } = await this.documents.list(all, collectionOf(chatId));
      if (!items.some(isPending) || Date.now() > deadline) return items;
      await sleep(WAIT.step, undefined, { signal });
    }
  }

  /** A request such as "Summarise this file" has no words to search for. The newest come first. */
  private async readSmallFiles(
    chatId: number,
    files: readonly DocumentView[],
  ): Promise<Pick<TextPage, 'filename' | 'warnings' | 'content'>[]> {
    const small = files.filter(
      ({ status, chunk_count }) => status === 'processed' && chunk_count <= WHOLE.chunksEach,
    );
    const whole = [];
    let room = WHOLE.characters;
    for (const { id } of small.slice(0, WHOLE.files)) {
      const { filename, warnings, content, page_count } = await this.pages.read(
        { document_id: id, page: 1 },
        collectionOf(chatId),
      );
      if (page_count > 1 || content.length > room) continue;
      room -= content.length;
      whole.push({ filename, warnings, content });
    }
    return whole;
  }

  private createSearchTool(chatId: number, files: readonly DocumentView[]): Tool {
    const properties = {
      query: { type: 'string' },
      max_results: { type: 'integer', minimum: 1, maximum: MAX_RESULTS },
      ...READ_PAGE_PROPERTIES,
    };
    return {
      name: NAME,
      description:
        "Finds the passages of this chat's files that best match a query, or reads one file page by page.",
      parameters: { type: 'object', properties },
      run: async (args) => {
        const { read, search } = splitToolArguments(args);
        if (read)
          return { content: JSON.stringify(await this.pages.read(read, collectionOf(chatId))) };
        const { query, max_results } = validateDto(FileSearchArguments, search);
        const found = await this.searchFiles(chatId, query, max_results);
        const sources =
          found.length === 0 && ASKS_FOR_OVERVIEW.test(query)
            ? await this.readOpening(files, max_results)
            : found;
        return { content: JSON.stringify({ results: sources.map(resultOf) }), sources };
      },
    };
  }

  /** The first passages of the newest file that has text. */
  private async readOpening(
    files: readonly DocumentView[],
    limit: number,
  ): Promise<SourcePassage[]> {
    const file = files.find(({ chunk_count }) => chunk_count > 0);
    if (!file) return [];
    const { items } = await this.text.listChunks(file, validateDto(PageQuery, { limit }));
    return items.map((chunk) => toSourcePassage({ ...file, ...chunk, score: 0, similarity: null }));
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
