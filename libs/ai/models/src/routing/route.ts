import type { Price } from '../catalog/price.js';
import type { ChatProvider } from '../chat.js';

export interface ProviderClient {
  /** Null for the operator's provider, and for the offline model. */
  readonly id: number | null;
  /** Changes with each edit, so that a provider that was put right starts with a clean record. */
  readonly revision: string;
  readonly models: ReadonlyMap<string, Partial<Price>>;
  readonly chat: ChatProvider;
}

/** A model, who serves it if anybody does, and its price there if that is known. */
export interface Route {
  readonly model: string;
  readonly provider?: ProviderClient;
  readonly price?: Price;
  /** Wraps the call, for a pool that counts, times or pre-empts its calls. */
  readonly seat?: <T>(
    signal: AbortSignal,
    call: (signal: AbortSignal, progress: Progress) => Promise<T>,
  ) => Promise<T>;
}

/** Says that one more piece of a streamed answer has come. */
export type Progress = () => void;

/** Has several providers serve a model, where one would. */
export interface Pool {
  /** At least one, in the order in which to try them. */
  routesFor(usual: readonly Route[]): Promise<Route[]>;
}
