import { ApiProperty } from '@nestjs/swagger';
import type { SourcePassage, Tool } from '#agents/tools';
import type {
  ChatMessage,
  MeteredCall,
  ProviderData,
  TextListener,
  ToolCall,
  ToolDefinition,
} from '#ai/models';
import type { PromptVersionRef } from '#ai/prompts';
import type { DocumentFilter } from '#knowledge/documents';
import { ApiNullable } from '#platform/http';

export interface AgentTask {
  /** Added to the persona, for this task only. */
  readonly instructions: readonly string[];
  /** Earlier turns. The oldest are left out when the model's window has no room for them. */
  readonly history?: readonly ChatMessage[];
  readonly messages: readonly ChatMessage[];
  /** Added to the agent's own tools. */
  readonly tools?: readonly Tool[];
  /** Tools that the client runs. The answer ends when the model calls one. */
  readonly clientTools?: readonly ToolDefinition[];
  /** More fields for the provider. A `tool_choice` holds for the first round. */
  readonly extra?: Readonly<Record<string, unknown>>;
  readonly responseSchema?: Record<string, unknown>;
}

export class ToolUse {
  @ApiProperty() readonly name!: string;
  @ApiProperty({ description: 'JSON, as the model wrote it.' }) readonly arguments!: string;
  @ApiProperty({ description: 'The start of what the model was given.' }) readonly result!: string;
  @ApiNullable(String) readonly error!: string | null;
}

/** Stores finished calls, so that a resumed answer repeats none of them. */
export interface CallJournal {
  find(call: string): Promise<unknown>;
  save(call: string, result: object): Promise<void>;
}

/** Follows an answer as it is written. It gets the same text whether or not the model streams. */
export interface AnswerObserver {
  readonly streams: boolean;
  /** All that the model says, also before it uses a tool. */
  readonly onText: TextListener;
  onToolsCalled?(names: string[]): Promise<void>;
  onToolsUsed?(uses: ToolUse[]): Promise<void>;
}

export interface AgentCall extends MeteredCall {
  /** The agent's own `timeout_seconds` applies as well. */
  readonly limitMs?: number;
  readonly journal?: CallJournal;
  readonly observer?: AnswerObserver;
  /** They hold besides the agent's own `document_filter`. */
  readonly documentFilters?: readonly DocumentFilter[];
  /** Awaited before each further round of calls. If it throws, the answer ends there. */
  readonly assertCanContinue?: () => Promise<unknown>;
}

export interface AgentAnswer {
  /** What the model said last. */
  readonly text: string;
  /** The model's reasoning over all rounds, up to 20,000 characters, if it shows any. */
  readonly reasoning?: string;
  /** What the provider wants back with `clientToolCalls`. */
  readonly providerData?: ProviderData;
  readonly model: string;
  readonly truncated: boolean;
  readonly toolUses: ToolUse[];
  readonly sources: SourcePassage[];
  /** Set when the persona names one of the installation's prompts. */
  readonly systemPrompt?: PromptVersionRef;
  /** The tool calls for the client to run. */
  readonly clientToolCalls: ToolCall[];
}
