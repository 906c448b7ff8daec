import { Injectable } from '@nestjs/common';
import { KeywordIndex } from './keyword-index.js';
import type { SearchQuery } from './search.dto.js';
import type { SearchView } from './search.view.js';

@Injectable()
export class DocumentSearch {
  constructor(private readonly keywords: KeywordIndex) {}

  async search({ query, limit }: SearchQuery): Promise<SearchView> {
    return { results: await this.keywords.search(query, limit), mode: 'keyword' };
  }
}
