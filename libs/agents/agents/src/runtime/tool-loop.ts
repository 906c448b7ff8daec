import type { SourcePassage } from '#agents/tools';
import {
  type ChatMessage,
  type ChatRequest,
  type Completion,
  ModelError,
  type TextListener,
  type ToolCall,
} from '#ai/models';
import type { AnswerLimits } from './answer-limits.js';
import { executeTool, type ToolOutcome } from './execute-tool.js';
import type { AgentAnswer, ToolCallContext, ToolUse } from './task.js';

const MAX_CALLS_PER_ROUND = 16;
const SHOWN_RESULT_CHARACTERS = 2000;
const SHOWN_REASONING_CHARACTERS = 20_000;

export interface ToolLoopContext extends ToolCallContext {
  readonly isClientTool: (call: ToolCall) => boolean;
  readonly maxRounds: number;

  readonly answerLimits: AnswerLimits;
  complete(
    request: Pick<ChatRequest, 'messages' | 'mustAnswer'> & { isFirst: boolean },
    onText?: TextListener,
  ): Promise<Completion>;
}

/** Calls the model, runs the tools that it asks for, and repeats until it answers. */
export class ToolLoop {
  private readonly uses: ToolUse[] = [];
  private readonly sources = new Map<string, SourcePassage>();
  private readonly reasoning: string[] = [];
  private hasSpoken = false;

  constructor(
    private readonly messages: ChatMessage[],
    private readonly context: ToolLoopContext,
  ) {}

  async run(): Promise<AgentAnswer> {
    for (let round = 0; ; round++) {
      const completion = await this.replayOrCallModel(round);
      const { text, model, truncated, toolCalls, providerData } = completion;
      if (completion.reasoning) this.reasoning.push(completion.reasoning);
      const openCalls = toolCalls.filter(this.context.isClientTool);
      if (toolCalls.length === 0 || openCalls.length > 0) {
        const sources = [...this.sources.values()];
        const reasoning =
          this.reasoning.join('\n\n').slice(0, SHOWN_REASONING_CHARACTERS).toWellFormed() ||
          undefined;
        return {
          text,
          reasoning,
          providerData,
          model,
          truncated,
          toolUses: this.uses,
          sources,
          clientToolCalls: openCalls,
        };
      }
      this.messages.push({ role: 'assistant', content: text, tool_calls: toolCalls, providerData });
      await this.context.assertCanContinue?.();
      await this.runToolCalls(toolCalls, round);
      await this.context.assertCanContinue?.();
    }
  }

  private async replayOrCallModel(round: number): Promise<Completion> {
    const { journal, tools, answerLimits, maxRounds } = this.context;
    const kept = tools.length > 0 ? await journal?.find(`${round}`) : undefined;
    const completion = kept
      ? await this.replay(kept as Completion)
      : await this.callModel(round >= maxRounds);
    answerLimits.addTokens(completion.usage.total_tokens);
    const { length } = completion.toolCalls;
    if (kept || length === 0 || completion.toolCalls.some(this.context.isClientTool))
      return completion;
    if (round >= maxRounds || length > MAX_CALLS_PER_ROUND) {
      const message = `The model went past ${maxRounds} rounds of up to ${MAX_CALLS_PER_ROUND} tool calls without answering.`;
      throw new ModelError('tool_limit', message, { transient: false });
    }
    if (tools.length > 0) await journal?.save(`${round}`, completion);
    return completion;
  }

  /** The observer hears a stored answer too, so that resumed work has all of its text. */
  private async replay(completion: Completion): Promise<Completion> {
    if (completion.text) await this.createSpeaker()?.(completion.text);
    return completion;
  }

  /** Passes one round's text to the observer, with a blank line after that of the rounds before. */
  private createSpeaker(): TextListener | undefined {
    const { observer } = this.context;
    let gap = this.hasSpoken ? '\n\n' : '';
    return (
      observer &&
      ((text) => {
        const said = gap + text;
        gap = '';
        this.hasSpoken = true;
        return observer.onText(said);
      })
    );
  }

  private async callModel(mustAnswer: boolean): Promise<Completion> {
    const { observer, answerLimits } = this.context;
    answerLimits.requireTokensLeft();
    const request = { messages: this.messages, mustAnswer, isFirst: this.uses.length === 0 };
    const say = this.createSpeaker();
    if (!say || observer?.streams) return this.context.complete(request, say);
    const completion = await this.context.complete(request);
    if (completion.text) await say(completion.text);
    return completion;
  }

  private async runToolCalls(calls: readonly ToolCall[], round: number): Promise<void> {
    const { observer } = this.context;
    await observer?.onToolsCalled?.(calls.map((call) => call.function.name));
    const running = calls.map((call, index) => this.runToolCall(call, `${round}.${index}`));
    // When one throws, the others still finish and are kept.
    const settled = await Promise.allSettled(running);
    const finished = settled.flatMap((result) =>
      result.status === 'fulfilled' ? [result.value] : [],
    );
    for (const { call, content, error = null, sources = [], editedArguments } of finished) {
      const note = editedArguments
        ? `A person changed the arguments to ${editedArguments} before the call.\n`
        : '';
      this.messages.push({ role: 'tool', tool_call_id: call.id, content: note + content });
      const result = content.slice(0, SHOWN_RESULT_CHARACTERS).toWellFormed();
      this.uses.push({
        name: call.function.name,
        arguments: editedArguments ?? call.function.arguments,
        result,
        error,
      });
      for (const source of sources)
        this.sources.set(`${source.document_id} ${source.chunk_index}`, source);
    }
    if (finished.length > 0) await observer?.onToolsUsed?.(this.uses.slice(-finished.length));
    await Promise.all(running);
  }

  private async runToolCall(
    call: ToolCall,
    key: string,
  ): Promise<ToolOutcome & { call: ToolCall }> {
    const { tools, journal } = this.context;
    const kept = (await journal?.find(key)) as ToolOutcome | undefined;
    if (kept) return { ...kept, call };
    const outcome = await executeTool(call, key, this.context);
    const isKept =
      tools.length > 0 && !tools.find(({ name }) => name === call.function.name)?.isRunOnReplay;
    if (isKept) await journal?.save(key, outcome);
    return { ...outcome, call };
  }
}
