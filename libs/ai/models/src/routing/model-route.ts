import type { ModelPrice } from '../catalog/model-price.js';
import type { ChatProvider } from '../chat.js';

export interface ProviderClient {
  /** Null for the operator's provider, and for the offline model. */
  readonly id: number | null;
  /** Changes with each edit, so that a corrected provider starts with a closed circuit. */
  readonly revision: string;
  readonly models: ReadonlyMap<string, Partial<ModelPrice>>;
  readonly chat: ChatProvider;
}

/** A model, its provider if it has one, and its price if that is known. */
export interface ModelRoute {
  readonly model: string;
  readonly provider?: ProviderClient;
  readonly price?: ModelPrice;
  /** It has no provider because the workspace's own stopped listing it. */
  readonly isRemoved?: boolean;
  /** Wraps the call, for a pool that counts, times or pre-empts its calls. */
  readonly withPoolSlot?: <T>(
    signal: AbortSignal,
    call: (signal: AbortSignal, progress: ChunkCallback) => Promise<T>,
  ) => Promise<T>;
}

/** Called for each chunk of a streamed answer. */
export type ChunkCallback = () => void;

/** Spreads the calls for a model over several providers. */
export interface ProviderPool {
  /** At least one, in the order in which to try them. */
  routesFor(usual: readonly ModelRoute[]): Promise<ModelRoute[]>;
}
