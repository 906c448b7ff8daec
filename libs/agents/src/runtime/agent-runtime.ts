import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { ApiError, ApiNullable, parseJsonBody } from '#http';
import { type ChatMessage, ModelError, Models, type ToolCall, type UsageMeter } from '#models';
import { type Source, type Tool, Toolbox, type ToolResult } from '#tools';
import type { Agent } from '../agent.entity.js';

const MAX_TOOL_ROUNDS = 8;
const MAX_CALLS_PER_ROUND = 16;

export interface AgentTask {
  /** Added to the persona, for this task only. */
  readonly instructions: readonly string[];
  readonly messages: readonly ChatMessage[];
  readonly responseSchema?: Record<string, unknown>;
}

export class ToolUse {
  @ApiProperty() readonly name!: string;
  @ApiProperty({ description: 'JSON, as the model wrote it.' }) readonly arguments!: string;
  @ApiNullable(String) readonly error!: string | null;
}

export interface AgentAnswer {
  readonly text: string;
  readonly model: string;
  readonly truncated: boolean;
  readonly toolUses: ToolUse[];
  readonly sources: Source[];
}

/** Has an agent answer: it calls its model, and its tools for as long as the model asks. */
@Injectable()
export class AgentRuntime {
  constructor(
    private readonly models: Models,
    private readonly toolbox: Toolbox,
  ) {}

  async answer(
    agent: Agent,
    { instructions, messages: given, responseSchema }: AgentTask,
    call: { signal: AbortSignal; meter: UsageMeter },
  ): Promise<AgentAnswer> {
    const tools = this.toolbox.resolve(agent.tools);
    const system = [agent.persona?.system_prompt, ...instructions].filter(Boolean).join('\n\n');
    const messages: ChatMessage[] = system ? [{ role: 'system', content: system }] : [];
    messages.push(...given);
    const toolUses: ToolUse[] = [];
    const sources = new Map<string, Source>();

    for (let round = 0; ; round++) {
      const mustAnswer = round === MAX_TOOL_ROUNDS;
      const request = { messages, tools, mustAnswer, responseSchema };
      const { text, model, truncated, toolCalls } = await this.models.complete(
        agent.modelConfig,
        request,
        call,
      );
      if (toolCalls.length === 0) {
        return { text, model, truncated, toolUses, sources: [...sources.values()] };
      }
      if (mustAnswer || toolCalls.length > MAX_CALLS_PER_ROUND) {
        const message = `The model went past ${MAX_TOOL_ROUNDS} rounds of up to ${MAX_CALLS_PER_ROUND} tool calls without answering.`;
        throw new ModelError('tool_limit', message, { transient: false });
      }
      messages.push({ role: 'assistant', content: text, tool_calls: toolCalls });
      for (const toolCall of toolCalls) {
        const result = await this.use(tools, toolCall, call.signal);
        messages.push({ role: 'tool', tool_call_id: toolCall.id, content: result.content });
        toolUses.push({ ...toolCall.function, error: result.error ?? null });
        for (const source of result.sources ?? []) {
          sources.set(`${source.document_id} ${source.chunk_index}`, source);
        }
      }
    }
  }

  /** A mistake of the model's goes back to it as the tool's result, so that it can do better. */
  private async use(
    tools: readonly Tool[],
    { function: called }: ToolCall,
    signal: AbortSignal,
  ): Promise<ToolResult & { error?: string }> {
    try {
      const tool = tools.find(({ name }) => name === called.name);
      if (!tool) throw new ApiError('not_found', `There is no tool named ${called.name}.`);
      return await tool.run(parseJsonBody(called.arguments), signal);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      return { content: JSON.stringify({ error: error.message }), error: error.message };
    }
  }
}
