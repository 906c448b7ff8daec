import type { UsageMeter } from '#ai/models';
import { isUpstreamError } from './outside-call.js';
import type { SearchWarning } from './search.view.js';

const WITHOUT: Record<SearchWarning['stage'], string> = {
  enhance: 'The query was not fully enhanced.',
  vectors: 'Only keywords were searched.',
  rerank: 'The results were not reranked.',
};

/**
 * Tracks a search's optional stages, which call outside services: their usage, and their failures.
 */
export class OptionalSearchStages {
  readonly warnings: SearchWarning[] = [];

  constructor(readonly meter: UsageMeter) {}

  /** Returns undefined, and adds a warning, if the stage fails. */
  async tryStage<T>(stage: SearchWarning['stage'], work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!isUpstreamError(error)) throw error;
      this.warn(stage, `${WITHOUT[stage]} ${error.message}`);
      return undefined;
    }
  }

  warn(stage: SearchWarning['stage'], message: string): void {
    if (!this.warnings.some((warning) => warning.message === message))
      this.warnings.push({ stage, message });
  }
}
