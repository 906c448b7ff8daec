import { performance } from 'node:perf_hooks';
import { Injectable } from '@nestjs/common';
import {
  AgentFrozenError,
  AgentLookupService,
  AgentRuntime,
  type AnswerObserver,
  ToolUse,
} from '#agents/agents';
import { ModelError, ProviderUnavailableError } from '#ai/models';
import type { PlannedStep, RecipePlan } from '#orchestration/recipes';
import { isUnavailable } from '#platform/database';
import { ApiError } from '#platform/http';
import { Logger } from '#platform/observability';
import type { StepJournal } from '../store/step-journal.js';
import { BAD_ANSWERS, type StepAttempt } from './plan/attempt-outcome.js';
import { acceptedOutput, MAX_OUTPUT_CHARACTERS } from './plan/outputs.js';
import { renderContext, renderPrompt } from './plan/prompt.js';
import { type RunFailure, type RunState, type StepContent, StepError } from './plan/run-state.js';

function instructionsFor({ id, settings, outputSchema }: PlannedStep, run: RunState): string[] {
  const before = run.steps.get(id);
  const wasRefused = BAD_ANSWERS.includes(before?.progress.faults.at(-1) ?? '');
  return [
    settings.expected_output && `Expected output: ${settings.expected_output}`,
    outputSchema &&
      `Answer with JSON only, following this schema: ${JSON.stringify(outputSchema.source)}`,
    wasRefused && `Your last answer to this was refused. ${before?.content.error ?? ''}`,
  ].filter((line): line is string => Boolean(line));
}

/** Returns undefined for an error that Galley does not expect. */
function failureOf(error: unknown): StepAttempt['failure'] {
  if (error instanceof ModelError) {
    const { code, message, transient, retryAfterMs } = error;
    return {
      code,
      message,
      transient,
      retryAfterMs,
      isProviderUnavailable: error instanceof ProviderUnavailableError,
    };
  }
  if (error instanceof RangeError && error.message.includes('call stack')) {
    return {
      code: 'invalid_response',
      message: 'An answer of the model or of a tool nests too deeply to be read.',
    };
  }
  if (!(error instanceof StepError || error instanceof ApiError)) return undefined;
  const { code, message } = error;
  return { code, message, transient: code === 'service_unavailable' };
}

const INTERNAL_ERROR: RunFailure = {
  code: 'internal_error',
  message: "Galley failed in this step. The server's log says why.",
};

/** Makes one attempt at one step. */
@Injectable()
export class StepExecutor {
  constructor(
    private readonly agentLookup: AgentLookupService,
    private readonly runtime: AgentRuntime,
    private readonly logger: Logger,
  ) {}

  async attemptStep(
    { plan, step, run }: { plan: RecipePlan; step: PlannedStep; run: RunState },
    { limitMs, signal, journal }: { limitMs: number; signal: AbortSignal; journal: StepJournal },
  ): Promise<StepAttempt> {
    const startedAt = performance.now();
    const { agent_id } = step.settings;
    let content: StepContent = {};
    const toolCalls: ToolUse[] = [];
    let outcome: Pick<StepAttempt, 'truncated' | 'failure' | 'frozen'> = {};
    try {
      const prompt = renderPrompt(plan, step, run);
      content = { prompt };
      const context = renderContext(plan, step, run);
      const task = {
        instructions: instructionsFor(step, run),
        messages: [...(context ? [context] : []), prompt].map(
          (text) => ({ role: 'user', content: text }) as const,
        ),
        responseSchema: step.outputSchema?.source,
      };
      const assertCanContinue = (): Promise<unknown> => this.agentLookup.requireRunnable(agent_id);
      const observer: AnswerObserver = {
        streams: false,
        onText: () => Promise.resolve(),
        onToolsUsed: (uses) => Promise.resolve(void toolCalls.push(...uses)),
      };
      const call = { signal, limitMs, journal, meter: journal.meter, assertCanContinue, observer };
      const answer = await this.runtime.answer(
        await this.agentLookup.requireRunnable(agent_id),
        task,
        call,
      );
      const { text, model, toolUses: tool_calls, sources, truncated } = answer;
      // An unusable answer is stored too, since the recipe's author needs to see it.
      content = {
        prompt,
        output: text.slice(0, MAX_OUTPUT_CHARACTERS),
        model,
        tool_calls,
        sources,
        reasoning: answer.reasoning,
        system_prompt: answer.systemPrompt,
      };
      outcome = { truncated };
      content = { ...content, output: acceptedOutput(answer, step) };
    } catch (error) {
      if (toolCalls.length > 0) content = { ...content, tool_calls: toolCalls };
      outcome =
        error instanceof AgentFrozenError
          ? { frozen: true }
          : { ...outcome, failure: failureOf(error) ?? this.toInternalFailure(error, signal) };
    }
    const durationMs = Math.round(performance.now() - startedAt);
    return { content, usage: journal.usage, durationMs, ...outcome };
  }

  /** A bug would recur on any worker, so it fails the step. An outage or a lost lease is rethrown. */
  private toInternalFailure(err: unknown, signal: AbortSignal): RunFailure {
    if (signal.aborted || isUnavailable(err)) throw err;
    this.logger.error({ err }, 'step failed unexpectedly');
    return INTERNAL_ERROR;
  }
}
