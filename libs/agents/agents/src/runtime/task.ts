import { ApiProperty } from '@nestjs/swagger';
import { ApprovalGate } from '#agents/approvals';
import type { SourcePassage, Tool, ToolResult } from '#agents/tools';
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
import type { CallJournal } from '../journal/call-journal.js';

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
  @ApiProperty({ description: 'JSON, as the model wrote it or as a person edited it.' })
  readonly arguments!: string;
  @ApiProperty({ description: 'The start of what the model was given.' }) readonly result!: string;
  @ApiNullable(String) readonly error!: string | null;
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
  /** Without it, a tool call that needs approval is refused. It goes with `journal`. */
  readonly approvals?: Pick<ApprovalGate, 'ask'>;
  readonly observer?: AnswerObserver;
  /** They hold besides the agent's own `document_filter`. */
  readonly documentFilters?: readonly DocumentFilter[];
  /** Awaited before each further round of calls. If it throws, the answer ends there. */
  readonly assertCanContinue?: () => Promise<unknown>;
}

/** What running one of an agent's tool calls needs. */
export interface ToolCallContext extends AgentCall {
  readonly tools: readonly Tool[];
  readonly approvalTimeoutSeconds?: number;
  /** `call` names the tool call, for the journal of the agent that is asked. */
  askAgent(agentId: number, input: string, call: string): Promise<ToolResult>;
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
