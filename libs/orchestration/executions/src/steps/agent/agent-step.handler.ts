import { Injectable } from '@nestjs/common';
import {
  Agent,
  AgentFrozenError,
  AgentLookupService,
  AgentRuntime,
  type AnswerObserver,
} from '#agents/agents';
import type { ChatMessage } from '#ai/models';
import type { Reference } from '#orchestration/recipes';
import type { JsonTemplate } from '#platform/templates';
import { BAD_ANSWERS, type StepOutcome } from '../../engine/plan/attempt-outcome.js';
import { acceptedOutput, MAX_OUTPUT_CHARACTERS } from '../../engine/plan/outputs.js';
import { RunFilesService } from '../../files/run-files.service.js';
import { agentWaitKey, buildSignalUnlessFrozenSql } from '../../waits/signals.js';
import { StepContext, type StepHandler } from '../step-handler.js';
import { renderContext, renderPrompt } from './prompt.js';

function instructionsFor({
  step: { settings, outputSchema },
  before,
}: StepContext<'agent'>): string[] {
  const wasRefused = BAD_ANSWERS.includes(before.progress.faults.at(-1) ?? '');
  return [
    settings.expected_output && `Expected output: ${settings.expected_output}`,
    outputSchema &&
      `Answer with JSON only, following this schema: ${JSON.stringify(outputSchema.source)}`,
    wasRefused && `Your last answer to this was refused. ${before.content.error ?? ''}`,
  ].filter((line): line is string => Boolean(line));
}

/** Records each tool call as it ends, so that a step that then fails or waits still shows it. */
function recordToolCalls(context: StepContext<'agent'>): AnswerObserver {
  return {
    streams: false,
    onText: () => Promise.resolve(),
    onToolsUsed: (uses) => {
      const tool_calls = [...(context.content.tool_calls ?? []), ...uses];
      context.record({ tool_calls });
      context.noteFacts({
        failed_parts: tool_calls.filter(({ error }) => error !== null).length || undefined,
      });
      return Promise.resolve();
    },
  };
}

/** Sends a prompt to an agent. */
@Injectable()
export class AgentStepHandler implements StepHandler<'agent'> {
  readonly kind = 'agent';

  constructor(
    private readonly agentLookup: AgentLookupService,
    private readonly runtime: AgentRuntime,
    private readonly files: RunFilesService,
  ) {}

  prepare(context: StepContext<'agent'>): () => Promise<StepOutcome> {
    const prompt = renderPrompt(context.step, context.values);
    context.record({ prompt });
    return async () => {
      try {
        return await this.ask(context, prompt);
      } catch (error) {
        if (!(error instanceof AgentFrozenError)) throw error;
        const { agent_id } = context.step.settings;
        context.writes.push(buildSignalUnlessFrozenSql(context.key, agent_id));
        return { status: 'suspended', wait: { type: 'agent', key: agentWaitKey(agent_id) } };
      }
    };
  }

  private async readFiles(
    context: StepContext<'agent'>,
    files: JsonTemplate<Reference>,
  ): Promise<ChatMessage[]> {
    using timeout = context.startTimeout();
    return await this.files.toMessages([context.fillJson(files)].flat(), timeout.signal);
  }

  private async ask(context: StepContext<'agent'>, prompt: string): Promise<StepOutcome> {
    const { step, run } = context;
    const { signal, limitMs, journal, approvals } = context.resources;
    const assertCanContinue = (): Promise<Agent> =>
      this.agentLookup.requireRunnable(step.settings.agent_id);
    const agent = await assertCanContinue();
    const earlier = renderContext(step, run);
    const messages: ChatMessage[] = earlier ? [{ role: 'user', content: earlier }] : [];
    if (step.files) messages.push(...(await this.readFiles(context, step.files)));
    messages.push({ role: 'user', content: prompt });
    const answer = await this.runtime.answer(
      agent,
      {
        instructions: instructionsFor(context),
        messages,
        responseSchema: step.outputSchema?.source,
      },
      {
        signal,
        limitMs,
        journal,
        approvals,
        meter: journal.meter,
        assertCanContinue,
        observer: recordToolCalls(context),
      },
    );
    const { text, model, toolUses: tool_calls, sources, reasoning, truncated } = answer;
    // An unusable answer is stored too, since the recipe's author needs to see it.
    context.record({
      output: text.slice(0, MAX_OUTPUT_CHARACTERS),
      model,
      tool_calls,
      sources,
      reasoning,
      system_prompt: answer.systemPrompt,
    });
    context.noteFacts({
      truncated,
      failed_parts: (context.facts.failed_parts ?? 0) + Number(agent.lacksTools) || undefined,
    });
    context.record({ output: acceptedOutput(answer, step) });
    return { status: 'completed' };
  }
}
