import { Injectable } from '@nestjs/common';
import type { SearchHit, SearchScope } from '../search-hit.js';
import { guessesFor, queryGroupsOf } from './analysis/query-terms.js';
import { Bm25Ranker } from './bm25-ranker.js';
import { CorpusStatsService } from './corpus-stats.service.js';
import { PostingsRepository } from './postings.repository.js';

@Injectable()
export class KeywordSearchService {
  constructor(
    private readonly corpora: CorpusStatsService,
    private readonly index: PostingsRepository,
  ) {}

  async search(query: string, scope: SearchScope, count: number): Promise<SearchHit[]> {
    const corpus = await this.corpora.get(scope.collection);
    const groups = queryGroupsOf(query, corpus.languages);
    if (groups.length === 0 || corpus.terms === 0) return [];
    const { postings, allowed } = await this.index.find(groups, scope);
    const guesses = guessesFor(
      groups.filter((_, at) => postings[at]?.length === 0),
      corpus.languages,
    );
    if (guesses.length > 0)
      postings.push(
        ...(await this.index.find(guesses, { ...scope, tags: [], filters: [] })).postings,
      );
    const terms = [...groups, ...guesses].flatMap(({ weight }, at) =>
      postings[at]?.length ? { postings: postings[at], weight } : [],
    );
    return new Bm25Ranker(corpus, terms, count, allowed).rank();
  }
}
