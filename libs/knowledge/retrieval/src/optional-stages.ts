import type { UsageMeter } from '#ai/models';
import { isOutsideFailure } from './outside-call.js';
import type { SearchWarning } from './search.view.js';

const WITHOUT: Record<SearchWarning['stage'], string> = {
  enhance: 'The query was not fully enhanced.',
  vectors: 'Only keywords were searched.',
  rerank: 'The results were not reranked.',
};

/** The stages of one search that call out: what they used, and which of them failed. */
export class OptionalStages {
  readonly warnings: SearchWarning[] = [];

  constructor(readonly meter: UsageMeter) {}

  /** Undefined if it failed. */
  async attempt<T>(stage: SearchWarning['stage'], work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!isOutsideFailure(error)) throw error;
      this.warn(stage, `${WITHOUT[stage]} ${error.message}`);
      return undefined;
    }
  }

  warn(stage: SearchWarning['stage'], message: string): void {
    if (!this.warnings.some((warning) => warning.message === message))
      this.warnings.push({ stage, message });
  }
}
