import type { ModelError } from './model-error.js';
import type { ReportedUsage } from './usage/token-usage.js';

// Messages have the OpenAI protocol's shape, so that they can be sent unchanged.

export const REASONING_EFFORTS = ['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'];

/** Fields of an answer that its provider wants back in the next round, such as signed reasoning. */
export type ProviderData = Readonly<Record<string, unknown>>;

export interface ToolCall {
  readonly id: string;
  readonly type: 'function';
  readonly function: { readonly name: string; readonly arguments: string };
}

export type ChatMessage =
  /** `parts` are sent in place of `content`, which is then their text. */
  | { readonly role: 'system' | 'user'; readonly content: string; readonly parts?: unknown[] }
  | {
      readonly role: 'assistant';
      readonly content: string;
      readonly tool_calls?: ToolCall[];
      readonly providerData?: ProviderData;
    }
  | { readonly role: 'tool'; readonly content: string; readonly tool_call_id: string };

export interface ToolDefinition {
  readonly name: string;
  readonly description: string;
  /** A JSON Schema. */
  readonly parameters: object;
  readonly strict?: boolean;
}

/** Which model answers, and how. What is unset is left to the operator or the provider. */
export interface ModelChoice {
  readonly model?: string;
  /** One of the workspace's own providers. */
  readonly provider_id?: number;
  /** Tried in turn when the model before them cannot answer. */
  readonly fallback_models?: readonly string[];
  readonly temperature?: number;
  readonly max_tokens?: number;
  /** The model's context window in tokens, for a model whose name does not give it. */
  readonly context_window?: number;
  readonly reasoning_effort?: string;
  /** More fields for the provider's request. */
  readonly extra_body?: object;
}

export interface ChatRequest {
  readonly messages: readonly ChatMessage[];
  readonly tools?: readonly ToolDefinition[];
  /** The tools stay described, because earlier messages refer to them, but may not be called. */
  readonly mustAnswer?: boolean;
  /** A JSON Schema that the answer is to follow. The caller states it in the prompt, and checks the answer. */
  readonly responseSchema?: Record<string, unknown>;
  /** More fields of the protocol, as a client of the gateway gave them. */
  readonly extra?: Readonly<Record<string, unknown>>;
}

export interface Completion {
  readonly model: string;
  readonly text: string;
  readonly reasoning?: string;
  readonly providerData?: ProviderData;
  /** Why the answer cannot be used. It is thrown once its usage has been recorded. */
  readonly rejection?: ModelError;
  readonly toolCalls: ToolCall[];
  /** The model stopped at its token limit. */
  readonly truncated: boolean;
  readonly usage: ReportedUsage;
}

/** Receives each piece of an answer's text. The provider's stream waits until it resolves. */
export type TextListener = (text: string) => Promise<void>;

export interface ChatProvider {
  complete(
    choice: ModelChoice & { model: string },
    request: ChatRequest,
    signal: AbortSignal,
    onText?: TextListener,
  ): Promise<Completion>;
  /** The context window that the server has reported for the model, if it has. */
  reportedWindow?(model: string): number | undefined;
}
