import { ApiProperty } from '@nestjs/swagger';
import type { Source, Tool } from '#agents/tools';
import type { ChatMessage, PaidCall, TextListener, ToolCall, ToolDefinition } from '#ai/models';
import type { PromptUse } from '#ai/prompts';
import { ApiNullable } from '#platform/http';

export interface AgentTask {
  /** Added to the persona, for this task only. */
  readonly instructions: readonly string[];
  /** Earlier turns. The oldest are left out when the model's window has no room for them. */
  readonly history?: readonly ChatMessage[];
  readonly messages: readonly ChatMessage[];
  /** Added to the agent's own. */
  readonly tools?: readonly Tool[];
  /** Tools that the caller runs. The answer ends where the model calls one. */
  readonly callersTools?: readonly ToolDefinition[];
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

/** Keeps finished calls, so that an answer that is taken up again repeats none of them. */
export interface CallJournal {
  recall(call: string): Promise<unknown>;
  keep(call: string, result: object): Promise<void>;
}

/** Follows an answer as it is made. It hears the same text whether or not the model streams. */
export interface Observer {
  readonly streams: boolean;
  /** All that the model says, also before it uses a tool. */
  readonly onText: TextListener;
  onToolsCalled?(names: string[]): Promise<void>;
  onToolsUsed?(uses: ToolUse[]): Promise<void>;
}

export interface AgentCall extends PaidCall {
  /** The agent's own `timeout_seconds` applies as well. */
  readonly limitMs?: number;
  readonly journal?: CallJournal;
  readonly observer?: Observer;
  /** Awaited before each further round of calls. It throws to end the answer there. */
  readonly mayGoOn?: () => Promise<unknown>;
}

export interface AgentAnswer {
  /** What the model said last. */
  readonly text: string;
  readonly model: string;
  readonly truncated: boolean;
  readonly toolUses: ToolUse[];
  readonly sources: Source[];
  /** Set when the persona names one of the installation's prompts. */
  readonly systemPrompt?: PromptUse;
  /** For the caller to run. */
  readonly openCalls: ToolCall[];
}
