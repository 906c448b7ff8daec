export type ModelTask = 'embedding' | 'rerank';

/** The first message to a model's process. */
export interface LoadRequest {
  readonly task: ModelTask;
  readonly folder: string;
  readonly runtime: string;
  readonly threads: number;
}

/** Texts to embed as queries or as passages, or passages to score against a query. */
export type RunRequest =
  | { readonly texts: readonly string[]; readonly purpose: 'query' | 'passage' }
  | { readonly texts: readonly string[]; readonly query: string };

/** For each text its vector, or its score in a list of one. */
export type ModelReply = { readonly outputs: number[][] } | { readonly failure: string };
